import { attempt, type Diagnostic, Failure, review } from "../diagnostics/diagnostic";
import type { Catalog } from "../entry/catalog";
import { addRelease, newEntry } from "../entry/edit";
import type { Entry } from "../entry/entry";
import { idOf } from "../formats/id";
import { formatPath, type JsonObject, type JsonPath, placeIn, sameJson } from "../json/json";
import { listSome } from "../text/text";
import { addedVersions } from "./change";
import { ASK, type ExaminedChange } from "./judge";
import { type Release, readRelease } from "./release";

/** A change that only the package's owner may make. */
export interface HandEdit {
  repoUrl: string;
  /** The finding, should the author be someone else. */
  finding: Diagnostic;
}

function releasesOf(change: ExaminedChange, base: Catalog): Release[] {
  return addedVersions(change, base).flatMap((version) => {
    const snapshot = change.evidence?.snapshots.get(version);
    const release = snapshot && !(snapshot instanceof Failure) && attempt(() => readRelease(snapshot, version));
    return release && !(release instanceof Failure) ? [release] : [];
  });
}

/** The keys whose value is neither what it was, nor what publishing would make of it. */
function strayKeys(after: JsonObject, before: JsonObject | undefined, expected: JsonObject | undefined): string[] {
  const own = (object: JsonObject | undefined, key: string): unknown =>
    object && Object.hasOwn(object, key) ? object[key] : undefined;
  const keys = new Set([...Object.keys(after), ...Object.keys(before ?? {})]);
  return [...keys].filter((key) => ![before, expected].some((source) => sameJson(own(source, key), own(after, key))));
}

function editedPaths(change: ExaminedChange, after: Entry, base: Catalog): JsonPath[] {
  const { before, evidence } = change;
  const releases = releasesOf(change, base);
  const defaultBranch = evidence?.refs instanceof Failure ? undefined : evidence?.refs.defaultBranch;
  const start = before ?? (releases[0] && newEntry(releases[0], { url: after.repo.url, defaultBranch }));
  const expected = start && releases.reduce((entry, release) => addRelease(entry, release), start);
  return [
    ...strayKeys(after, before, expected).flatMap((key) => (key === "versions" ? [] : [[key]])),
    ...Object.entries(after.versions).flatMap(([version, row]) =>
      strayKeys(row, before?.versions[version], expected?.versions[version]).map((key) => ["versions", version, key]),
    ),
  ];
}

/** Anyone may add what follows from a repository's own tags. Everything else in a change is by hand. */
export function findHandEdits(changes: readonly ExaminedChange[], base: Catalog): HandEdit[] {
  return changes.flatMap((change) => {
    const { before, after } = change;
    if (!after) return [];
    const paths = editedPaths(change, after.value, base);
    const reformatted = sameJson(before, after.value);
    if (paths.length === 0 && !reformatted) return [];
    const what = reformatted ? "the formatting" : listSome(paths.map(formatPath));
    const message = `Only the owner of ${idOf(after.value)}, a public member of its organisation or a maintainer may change ${what}.`;
    const finding = review("hand-edit", message, ASK, placeIn(after, ...(paths[0] ?? [])));
    return [{ repoUrl: (before ?? after.value).repo.url, finding }];
  });
}
