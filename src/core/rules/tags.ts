import { type Diagnostic, error, warning } from "../diagnostics/diagnostic";
import type { EntryDocument } from "../entry/entry";
import { idOf } from "../formats/id";
import { placeIn } from "../json/json";

/** What a repository says of itself. */
export interface Refs {
  /** Tag names and the commits they peel to. */
  tags: Map<string, string>;
  head?: string;
  defaultBranch?: string;
  /** Where the address redirects, after a rename or transfer. */
  redirectedTo?: string;
}

export function shortCommit(commit: string): string {
  return commit.slice(0, 7);
}

/**
 * Compares an entry with the repository's own tags; that a commit can be fetched proves nothing, as any fork's can.
 * A difference is an error for the versions in `binding`, and a warning for the others.
 */
export function checkTags(document: EntryDocument, refs: Refs, binding: readonly string[]): Diagnostic[] {
  const { value: entry } = document;
  return Object.entries(entry.versions).flatMap(([version, { tag, commit }]) => {
    const actual = refs.tags.get(tag);
    if (actual === commit) return [];
    const place = placeIn(document, "versions", version);
    const fact = actual
      ? `${tag} of ${idOf(entry)} is at ${shortCommit(actual)}, not at ${shortCommit(commit)}`
      : `${entry.repo.url} has no tag ${tag}`;
    if (binding.includes(version)) {
      const hint = `Push ${tag} at that commit. If the version is published and its tag is lost, yank it.`;
      return error(actual ? "tag-moved" : "tag-missing", `${fact}.`, hint, place);
    }
    const message = `${fact}. The registry keeps the published commit; upstream's own check rejects PRs until the tag is back.`;
    return warning("old-tag-changed", message, `git push --force origin ${commit}:refs/tags/${tag}`, place);
  });
}
