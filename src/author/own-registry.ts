// Which registry an author's command is for. It is settled before any registry is asked anything.

import { attempt, type Diagnostic, error, Failure, fail, warning } from "../core/diagnostics/diagnostic";
import { mayHaveBindings, misspelledBindings } from "../core/formats/bindings";
import { splitId } from "../core/formats/id";
import { MANIFEST_FILE, manifestText } from "../core/formats/manifest";
import { parseJson } from "../core/json/json";
import { dependenciesOf, type Release } from "../core/rules/release";
import { shellWord } from "../core/text/text";
import { type Context, withSettings } from "../io/context";
import { type Bindings, DEFAULT_REGISTRY, type RegistrySource, registryKey, registryName } from "../io/settings";
import { nameToGive } from "../registry/origin";
import type { OpenUpstreams } from "../registry/upstreams";
import { bindingHint, bindingsOf } from "../registry/view/bindings";
import { isSameRegistry } from "../registry/view/member";

export interface OwnManifest {
  /** Where a relative folder starts. */
  root: string;
  manifest?: Uint8Array;
  /** Absent for the work tree's. */
  tag?: string;
}

function labelOf({ tag }: OwnManifest): string {
  return tag ? `${MANIFEST_FILE} at ${tag}` : MANIFEST_FILE;
}

/** A file that is not JSON is reported elsewhere, or does not matter, unless it may hold a binding. */
function bindingsIn({ root, manifest, tag }: OwnManifest, namespaces: readonly string[]): Bindings {
  const bindings = attempt(() => {
    if (!manifest) return new Map();
    const document = attempt(() => parseJson(manifest, MANIFEST_FILE));
    if (document instanceof Failure) return mayHaveBindings(manifest) ? document : new Map();
    const typos = misspelledBindings(document, namespaces);
    return typos.length > 0 ? new Failure(typos) : bindingsOf(document, root);
  });
  if (!(bindings instanceof Failure)) return bindings;
  const then = tag ? ` The tag ${tag} keeps its ${MANIFEST_FILE}, so commit that and run: vix-publish release` : "";
  throw new Failure(bindings.diagnostics.map((fault) => ({ ...fault, hint: fault.hint + then })));
}

/** A package that needs a private one is not for the public registry, where that id may be a stranger's. */
function requireChoice(own: OwnManifest, namespace: string): void {
  const bindings = bindingsIn(own, []);
  for (const { id } of bindings.size > 0 ? dependenciesOf(own) : []) {
    const binding = bindings.get(splitId(id).namespace);
    if (!binding || !nameToGive(binding.source)) continue;
    const name = registryName(binding.source);
    const message = `${labelOf(own)} takes ${id} from ${name}, but does not say which registry the package itself is for.`;
    const hint = `${bindingHint(namespace, binding.source, own.root)} If it is for everyone, add --registry ${DEFAULT_REGISTRY}`;
    fail("registry-ambiguous", message, hint, binding.place);
  }
}

/**
 * The context for the registry that the package's namespace is bound to, unless --registry names one. A binding in any
 * of the manifests counts, since the cost of overlooking one is that a private package becomes public.
 */
export function inOwnRegistry(context: Context, manifests: readonly OwnManifest[], namespace?: string): Context {
  const { settings, log } = context;
  const namespaces = namespace
    ? [namespace]
    : manifests.flatMap((one) => manifestText(one.manifest, "namespace") ?? []);
  const [first, ...others] = manifests.flatMap((one) =>
    [...bindingsIn(one, namespaces)].flatMap(([bound, binding]) =>
      namespaces.includes(bound) ? { ...binding, says: `${labelOf(one)} binds ${bound} to` } : [],
    ),
  );
  if (!first && !namespace && namespaces[0] && settings.registryFrom === "default")
    for (const one of manifests) requireChoice(one, namespaces[0]);
  if (!first || settings.registryFrom === "flag") return context;

  const name = registryName(first.source);
  const rival = others.find(({ source }) => registryKey(source) !== registryKey(first.source));
  if (rival) {
    const other = registryName(rival.source);
    const hint = `Say which, with --registry ${shellWord(name)} or --registry ${shellWord(other)}`;
    fail("registry-ambiguous", `${first.says} ${name}, but ${rival.says} ${other}.`, hint, rival.place);
  }
  const overrides =
    settings.registryFrom === "environment" && registryKey(settings.registry) !== registryKey(first.source);
  log.info(`Using the registry ${name}: ${first.says} it${overrides ? ", which goes before VIX_REGISTRY" : ""}`);
  // Marked as if given by a flag, so that the later steps of a release do not choose and log it again.
  return withSettings(context, { registry: first.source, registryFrom: "flag" });
}

/** Each dependency that the author gets from one registry, and the package's users from another. */
export function checkOtherBindings(root: string, release: Release, { view }: OpenUpstreams): Diagnostic[] {
  const { snapshot, manifest, dependencies } = release;
  const bindings = bindingsOf(snapshot.manifest, root);
  const placeInChain = (source: RegistrySource): number =>
    view.routes.chain.findIndex((member) => isSameRegistry(member, { source }));
  return dependencies.flatMap(({ id }) => {
    const { namespace } = splitId(id);
    const binding = namespace === manifest.namespace ? undefined : bindings.get(namespace);
    const { source } = view.memberOf(id);
    if (!binding || registryKey(binding.source) === registryKey(source)) return [];
    const [yours, theirs] = [registryName(binding.source), registryName(source)];
    if (placeInChain(binding.source) >= 0 && placeInChain(binding.source) < placeInChain(source)) {
      const message = `${namespace} is bound to ${yours}, which has no package in it. The package's users would get ${id} from ${theirs}.`;
      const hint = `Publish ${id} to ${yours} first. If the one in ${theirs} is meant, remove the binding.`;
      return error("binding-unshared", message, hint, binding.place);
    }
    const message = `You get ${id} from ${yours}, but your bindings do not reach the package's users. It is looked up in ${theirs}.`;
    const hint = `If ${theirs} has the same package, remove the binding. If not, publish to a registry that has it, or has it upstream.`;
    return warning("binding-unshared", message, hint, binding.place);
  });
}
