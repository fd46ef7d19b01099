import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { yankReason } from "../../core/entry/edit";
import { availableVersions, type Entry, latestVersion, skippedRows } from "../../core/entry/entry";
import { shortCommit } from "../../core/formats/commit";
import { idOf, parseId, splitId } from "../../core/formats/id";
import { LOCK_FILE, type LockRow, repoOf } from "../../core/formats/lock";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { sameRepo, withoutCredentials } from "../../core/formats/repo-url";
import { satisfies } from "../../core/formats/version";
import { bindingAdvice, registryFlag } from "../../registry/view/missing";
import type { RegistryView } from "../../registry/view/view";
import { type Graph, label, type Pin, requirementsOn, requirer, someVersionMeets } from "../graph";
import { declaredId, setRangeCommand } from "../hint-commands";
import { isFromElsewhere } from "./binding-notices";

// What the registry has to say about the versions in use. Nobody reads a lock's diff, so each row is compared with it.

/** How a row differs from what the registry lists, if it does. */
export function unlistedFault(catalog: Catalog, pin: Pin): string | undefined {
  const entry = catalog.entry(pin.id);
  const row = entry?.versions[pin.version];
  if (!entry) return "the registry has no such package";
  if (!row) return `the registry has no such version of ${entry.repo.url}`;
  const isListed = row.commit === pin.commit && sameRepo(entry.repo.url, repoOf(pin));
  return isListed ? undefined : `the registry has ${shortCommit(row.commit)} of ${entry.repo.url}`;
}

/** Without the flag, the update would take whatever has these ids in the public registry. */
function updateCommand(catalog: RegistryView, words: string): string {
  return `vix-publish update ${words} --install${catalog.hasSeveral ? registryFlag(catalog) : ""}`;
}

function yankedHint(catalog: RegistryView, graph: Graph, entry: Entry): string {
  const [id, versions, latest] = [idOf(entry), availableVersions(entry), latestVersion(entry)];
  const requirements = requirementsOn(graph, id);
  if (!latest) return "It has no other version. Do without it, or tell its authors.";
  if (someVersionMeets(versions, requirements)) return updateCommand(catalog, id);
  const holder = requirements.find((one) => one.by && !satisfies(latest, one.range));
  if (!holder) return updateCommand(catalog, `${declaredId(graph, id)} --latest`);
  return `${requirer(holder)} requires ${holder.range}. To use another version all the same: ${setRangeCommand(graph, id, latest)}`;
}

function moveNotice(catalog: RegistryView, { id }: Pin, movedTo: string): Diagnostic {
  const next = parseId(movedTo) ?? id;
  const [from, to] = [catalog.registryOf?.(id), catalog.registryOf?.(next)];
  if (from === to) return warning("package-moved", `${id} has moved to ${movedTo}.`, updateCommand(catalog, id));
  const message = `In ${from}, ${id} has moved to ${next}. That is not followed, since this project takes ${next} from ${to}.`;
  const hint = `Stay with it, or bind ${splitId(next).namespace} to ${from} in ${MANIFEST_FILE} and run: ${updateCommand(catalog, id)}`;
  return warning("package-moved", message, hint);
}

function unlistedHint(catalog: RegistryView, pin: Pin): string {
  const entry = catalog.entry(pin.id);
  const isBound = catalog.routes.bound.has(splitId(pin.id).namespace);
  if (!entry) {
    const binding = isBound ? `Check its binding in ${MANIFEST_FILE}.` : bindingAdvice(catalog, pin.id);
    return `${binding} If it was only just published: vix-publish registry sync`;
  }
  const take = `To take the registry's: ${updateCommand(catalog, pin.id)}`;
  if (sameRepo(entry.repo.url, repoOf(pin))) return take;
  return `Check ${isBound ? "its binding" : "--registry and VIX_REGISTRY"}. ${take}`;
}

/** For a row that is not as the registry lists it. */
function* unlistedNotices(catalog: RegistryView, pin: Pin): Iterable<Diagnostic> {
  const fault = unlistedFault(catalog, pin);
  if (!fault) return;
  const where = catalog.hasSeveral ? ` Its registry is ${catalog.registryOf(pin.id)}.` : "";
  const message = `${label(pin)} is locked at ${shortCommit(pin.commit)} of ${withoutCredentials(repoOf(pin))}, and ${fault}.${where}`;
  yield warning("lock-differs", message, unlistedHint(catalog, pin), { file: LOCK_FILE });
}

/** For a package whose `old` row has a commit that the registry no longer lists for that version. */
function* changedCommitNotices(entry: Entry | undefined, pin: Pin, old: Pin): Iterable<Diagnostic> {
  if (old.version === pin.version && old.commit !== pin.commit) {
    const message = `The registry has pinned ${label(pin)} to ${shortCommit(pin.commit)}. It was locked at ${shortCommit(old.commit)}, and a published version should never change.`;
    yield warning("lock-differs", message, "See what changed between the two before you commit the lock.", {
      file: LOCK_FILE,
    });
  }
  if (entry && old.version !== pin.version && entry.versions[old.version]?.commit !== old.commit) {
    const message = `${label(old)} was locked at ${shortCommit(old.commit)}, which the registry does not list for it. ${pin.version} may come from another repository at the same address.`;
    const hint = `Check who publishes ${entry.repo.url} before you commit a lock with ${pin.version}.`;
    yield warning("lock-differs", message, hint, { file: LOCK_FILE });
  }
}

/** For a version that is yanked, and a package that has moved or is deprecated. */
function* statusNotices(catalog: RegistryView, graph: Graph, entry: Entry, pin: Pin): Iterable<Diagnostic> {
  const row = entry.versions[pin.version];
  if (row?.yanked) {
    const message = `${label(pin)} is yanked. ${yankReason(row) ?? ""}`.trim();
    yield warning("version-yanked", message, yankedHint(catalog, graph, entry));
  }
  if (entry.movedTo) yield moveNotice(catalog, pin, entry.movedTo);
  else if (entry.deprecated) {
    const message = `${pin.id} is deprecated. ${entry.deprecationMessage ?? ""}`.trim();
    yield warning("package-deprecated", message, `vix-publish info ${pin.id}`);
  }
}

export function* registryNotices(
  catalog: RegistryView,
  graph: Graph,
  installed: readonly { row: LockRow }[],
  locked: ReadonlyMap<string, Pin>,
): Iterable<Diagnostic> {
  for (const { pin, cause } of graph.nodes.values()) {
    if (!catalog.knows(pin.id) || isFromElsewhere(catalog, pin)) continue;
    const { formerId, by } = cause;
    if (formerId && !by)
      yield warning(
        "package-moved",
        `${formerId} has moved to ${pin.id}, which is used instead.`,
        updateCommand(catalog, formerId),
      );
    const repo = installed.find(({ row }) => row.id === pin.id)?.row.repo;
    const [entry, old, row] = [catalog.entry(pin.id), locked.get(pin.id), { ...pin, repo }];
    const document = entry && catalog.document(pin.id);
    if (document) yield* skippedRows(document);
    yield* unlistedNotices(catalog, row);
    if (old) yield* changedCommitNotices(entry, row, old);
    if (entry) yield* statusNotices(catalog, graph, entry, row);
  }
}
