import { type Diagnostic, warning } from "../diagnostics/diagnostic";
import type { Summary } from "../entry/catalog";
import { entryPath, splitId } from "../formats/id";
import { ownerOf, parseRepoUrl } from "../formats/repo-url";
import { listSome } from "../text/text";

/** What no single entry shows. A maintainer may have approved any of it, so these are warnings. */
export function* checkAcrossEntries(summaries: readonly Summary[]): Iterable<Diagnostic> {
  const ids = new Set(summaries.map(({ id }) => id));
  for (const { id, movedTo } of summaries) {
    if (!movedTo || ids.has(movedTo)) continue;
    const message = `${id} moved to ${movedTo}, which is not in the registry.`;
    yield warning("entry-oddity", message, "Correct movedTo.", { file: entryPath(id) });
  }
  const current = summaries.filter(({ movedTo }) => !movedTo);
  for (const [first, ...others] of Map.groupBy(current, ({ repo }) => parseRepoUrl(repo)?.key).values()) {
    for (const { id, repo } of others) {
      const message = `${repo} is registered as both ${first?.id} and ${id}.`;
      yield warning("repo-taken", message, "Mark one as moved to the other.", { file: entryPath(id) });
    }
  }
  for (const [namespace, members] of Map.groupBy(current, ({ id }) => splitId(id).namespace)) {
    const owners = new Set(members.flatMap(({ repo }) => ownerOf(repo) ?? []));
    if (owners.size < 2) continue;
    const message = `The namespace ${namespace} has packages of ${listSome([...owners])}.`;
    yield warning("namespace-owned", message, "Move each owner's packages to a namespace of their own.");
  }
}
