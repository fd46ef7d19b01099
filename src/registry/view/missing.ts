import { fail } from "../../core/diagnostics/diagnostic";
import { likelyId } from "../../core/entry/catalog";
import { bindingsText } from "../../core/formats/bindings";
import { splitId } from "../../core/formats/id";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { closest, shellWord } from "../../core/text/text";
import { registryName } from "../../io/settings";
import { nameToGive } from "../origin";
import { bindingHint } from "./bindings";
import type { Member } from "./member";
import type { RegistryView } from "./view";

/** What a suggested command needs in order to see the same registries. */
export function registryFlag({ routes }: RegistryView): string {
  const name = nameToGive(routes.chain[0].source);
  return name ? ` --registry ${shellWord(name)}` : "";
}

/** The id that was probably meant. A typo in a bound namespace leads away from its registry, which is then not opened. */
function meantId(view: RegistryView, id: string): string | undefined {
  const { namespace, name } = splitId(id);
  const { bound } = view.routes;
  const near = bound.has(namespace) ? undefined : closest(namespace, bound.keys());
  if (near === undefined) return likelyId(view, id);
  const index = bound.get(near)?.registry ?? bound.get(near)?.unused;
  const corrected = `${near}/${name}`;
  if (index) return likelyId(index, corrected) ?? likelyId(view, id);
  return likelyId(view, id) ?? (isForeign(view, id) ? corrected : undefined);
}

/** Whether the namespace of an id is neither bound nor known to the registry that it goes to. */
function isForeign(view: RegistryView, id: string): boolean {
  const { namespace } = splitId(id);
  return !view.routes.bound.has(namespace) && !view.memberOf(id).registry?.holds(namespace);
}

/** How to take an id from another registry. One that has it on this machine is named, and is never used unasked. */
export function bindingAdvice(view: RegistryView, id: string): string {
  const synced = view.syncedWith(id);
  const name = synced && registryName(synced);
  const field = `${bindingsText([[splitId(id).namespace, name ?? "OWNER/REPO"]])} in ${MANIFEST_FILE}`;
  return name
    ? `${name}, which was synced on this machine, has it. If you mean that one, put ${field}.`
    : `A package of another registry needs ${field}.`;
}

function missingHint(view: RegistryView, id: string, commandWith?: (meant: string) => string): string {
  const { namespace, name } = splitId(id);
  if (!view.routes.bound.has(namespace) && view.syncedWith(id)) return bindingAdvice(view, id);
  const flag = view.hasSeveral ? registryFlag(view) : "";
  const meant = meantId(view, id);
  const isTypo = meant !== undefined && closest(namespace, [splitId(meant).namespace]) !== undefined;
  const advice =
    isForeign(view, id) && !isTypo ? `That registry has no namespace ${namespace}. ${bindingAdvice(view, id)} ` : "";
  if (!meant) return `${advice && `${advice}To search this one: `}vix-publish search ${name}${flag}`;
  return advice + (commandWith ? `Did you mean: ${commandWith(meant)}${flag}` : `Did you mean ${meant}?`);
}

interface Circumstances {
  /** A sentence, after a space, that says who requires it. */
  requiredBy?: string;
  /** Another of the project's registries that has it. */
  holder?: Member;
  /** For an id on the command line: that line with another id in its place. */
  commandWith?: (meant: string) => string;
}

/** Fails for an id that its registry lacks. */
export function failMissing(view: RegistryView, id: string, circumstances: Circumstances): never {
  const { namespace } = splitId(id);
  const { requiredBy = "", holder = view.unboundHolder(namespace), commandWith } = circumstances;
  const name = view.registryOf(id);
  const where = view.hasSeveral ? `${name}, the registry of ${namespace}/*` : `the registry ${name}`;
  const hint = holder?.root ? bindingHint(namespace, holder.source, holder.root) : missingHint(view, id, commandWith);
  return fail("package-unknown", `${id} is not in ${where}.${requiredBy}`, hint);
}
