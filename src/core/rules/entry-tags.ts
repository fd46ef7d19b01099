// The rules that hold an entry's versions to the tags of its repository.

import { type Diagnostic, error, firstFew, warning } from "../diagnostics/diagnostic";
import type { Entry, EntryDocument, EntryVersion } from "../entry/entry";
import { shortCommit } from "../formats/commit";
import { idOf } from "../formats/id";
import { placeIn } from "../json/json";
import { shellWord } from "../text/text";
import type { Refs } from "./evidence";

/**
 * Compares an entry with the repository's own tags; that a commit can be fetched proves nothing, as any fork's can.
 * A difference is an error for the versions in `binding`, and a warning for the others.
 */
export function checkEntryTags(document: EntryDocument, refs: Refs, binding: readonly string[]): Diagnostic[] {
  const { value: entry } = document;
  const describe = ([version, { tag, commit }]: [string, EntryVersion], isBinding: boolean): Diagnostic => {
    const actual = refs.tags.get(tag);
    const place = placeIn(document, "versions", version);
    const fact = actual
      ? `${tag} of ${idOf(entry)} is at ${shortCommit(actual)}, not at ${shortCommit(commit)}`
      : `${entry.repo.url} has no tag ${tag}`;
    if (isBinding) {
      const hint = `Push ${tag} at that commit. If the version is published and its tag is lost, yank it.`;
      return error(actual ? "tag-moved" : "tag-missing", `${fact}.`, hint, place);
    }
    const message = `${fact}. The registry keeps the published commit; upstream's own check rejects PRs until the tag is back.`;
    const refspec = shellWord(`${commit}:refs/tags/${tag}`);
    // Whoever reads this may be in a clone of the registry, or in a shallow one that lacks the commit.
    const hint = `In a full clone of ${entry.repo.url}, put the tag back: git push --force origin ${refspec}`;
    return warning("old-tag-changed", message, hint, place);
  };
  const bound = new Set(binding);
  const wrong = Object.entries(entry.versions).filter(([, { tag, commit }]) => refs.tags.get(tag) !== commit);
  return [true, false].flatMap((isBinding) =>
    firstFew(
      wrong.filter(([version]) => bound.has(version) === isBinding),
      (row) => describe(row, isBinding),
    ),
  );
}

/** Whether any published version's tag is still at its commit. */
export function hasPublishedTag(entry: Entry, refs: Refs): boolean {
  return Object.values(entry.versions).some(({ tag, commit }) => refs.tags.get(tag) === commit);
}
