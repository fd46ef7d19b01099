// What a project with several registries has to know of the packages that it ends up with.

import { APP_FILE } from "../../core/app/declarations";
import { type Diagnostic, error, warning } from "../../core/diagnostics/diagnostic";
import type { Entry } from "../../core/entry/entry";
import { misspelledBindings } from "../../core/formats/bindings";
import { splitId } from "../../core/formats/id";
import { LOCK_FILE, type LockRow, repoOf } from "../../core/formats/lock";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { sameRepo, withoutCredentials } from "../../core/formats/repo-url";
import { listSome } from "../../core/text/text";
import { DEFAULT_REGISTRY, registryName } from "../../io/settings";
import { bindingHint } from "../../registry/view/bindings";
import { isPublicRegistry, type Member } from "../../registry/view/member";
import { registryFlag } from "../../registry/view/missing";
import type { RegistryView } from "../../registry/view/view";
import { type Graph, label, type Pin, pinsIn } from "../graph";
import { isLockRewritten } from "../manifests/build-pins";
import type { Project } from "../manifests/project";

/** The first registry at hand that lists the row's repository under its id. */
function registryListing({ members }: RegistryView, row: LockRow): Member | undefined {
  return members.find(({ registry }) => sameRepo(registry?.entry(row.id)?.repo.url ?? "", repoOf(row)));
}

/**
 * Whether a row of a namespace that is bound, or held before an upstream, is another registry's package. A repository
 * that has moved with its commits is not, and neither is a package that has only left its registry. While a bound
 * registry cannot be read, it is enough that another one lists the row.
 */
export function isFromElsewhere(view: RegistryView, row: LockRow): boolean {
  if (!view.hasSeveral) return false;
  const { bound, chain } = view.routes;
  const isBound = bound.has(splitId(row.id).namespace);
  if (!view.knows(row.id)) return isBound && registryListing(view, row) !== undefined;
  if (!isBound && view.memberOf(row.id).registry === chain.at(-1)?.registry) return false;
  const entry = view.entry(row.id);
  if (!entry) return registryListing(view, row) !== undefined;
  return (
    !sameRepo(entry.repo.url, repoOf(row)) && !Object.values(entry.versions).some(({ commit }) => commit === row.commit)
  );
}

/** The registry that a locked package is from, or null where the local indexes do not tell. */
export function originOf(view: RegistryView, row: LockRow): string | null {
  const member = view.memberOf(row.id);
  // A registry that was never synced may have an upstream.
  const isCertain = member.registry || isPublicRegistry(member) || view.routes.bound.has(splitId(row.id).namespace);
  return isCertain && !isFromElsewhere(view, row) ? view.registryOf(row.id) : null;
}

/** Errors, since to follow such a lock would install what the binding is there to keep out. */
export function* rowsFromElsewhere(view: RegistryView, pins: Iterable<Pin>): Iterable<Diagnostic> {
  const foreign = [...pins].filter((pin) => isFromElsewhere(view, pin));
  const entryOf = ({ id }: Pin): Entry | undefined => (view.knows(id) ? view.entry(id) : undefined);
  // One command for all, as each row would stop the update of another.
  const update = `vix-publish update ${foreign.flatMap((pin) => (entryOf(pin) ? pin.id : [])).join(" ")} --install`;
  const explain = (pin: Pin, name: string): [there: string, hint: string] => {
    const entry = entryOf(pin);
    if (entry) return [`has it from ${entry.repo.url}`, `To take that one: ${update}${registryFlag(view)}`];
    if (view.knows(pin.id))
      return [
        "has no such package",
        `Publish it to ${name}, or drop what requires it. To see what does: vix-publish why ${pin.id}`,
      ];
    return [
      "has not been read. Another registry lists that repository",
      `Run \`vix-publish registry sync\` where ${name} can be reached, and then this again.`,
    ];
  };
  for (const pin of foreign) {
    const name = view.registryOf(pin.id);
    const [there, hint] = explain(pin, name);
    const message = `${label(pin)} is locked from ${withoutCredentials(repoOf(pin))}, but its namespace belongs to ${name}, which ${there}.`;
    yield error("lock-differs", message, hint, { file: LOCK_FILE });
  }
}

function* unboundNamespaces(view: RegistryView, pins: readonly Pin[], root: string): Iterable<Diagnostic> {
  for (const { id } of pins) {
    const { namespace } = splitId(id);
    const holder = view.unboundHolder(namespace);
    if (!holder || isPublicRegistry(holder)) continue;
    const [used, other] = [view.registryOf(id), registryName(holder.source)];
    const message = `${id} is taken from ${used}, though ${other} holds the namespace ${namespace} too.`;
    const hint = `${bindingHint(namespace, holder.source, root)} If ${used} is meant, bind it to that.`;
    yield warning("namespace-unbound", message, hint, { file: MANIFEST_FILE });
  }
}

/** The vix CLI knows no bindings. Its build resolves again once vix.app or a module lists any package. */
function* relockedByVix(view: RegistryView, pins: readonly Pin[], project: Project): Iterable<Diagnostic> {
  if (!project.buildsFromApp || !isLockRewritten(project)) return;
  const ids = pins.flatMap(({ id }) => {
    const member = view.routes.bound.get(splitId(id).namespace);
    return member && !isPublicRegistry(member) ? id : [];
  });
  if (ids.length === 0) return;
  const message = `\`vix build\` ignores "registries", and will look for ${listSome(ids)} in ${DEFAULT_REGISTRY}. It fails there, or locks whatever has the same id.`;
  const hint = "Build from a CMakeLists.txt that includes .vix/vix_deps.cmake, and install only with vix-publish.";
  yield warning("binding-ignored", message, hint, { file: APP_FILE });
}

export function bindingNotices(view: RegistryView, graph: Graph, project: Project): Diagnostic[] {
  const pins = pinsIn(graph);
  const namespaces = [...new Set(pins.map(({ id }) => splitId(id).namespace))];
  return [
    ...(project.manifest ? misspelledBindings(project.manifest, namespaces) : []),
    ...rowsFromElsewhere(view, pins),
    ...unboundNamespaces(view, pins, project.root),
    ...relockedByVix(view, pins, project),
  ];
}
