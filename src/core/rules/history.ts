// What is published stays as it is, and what is derived from it agrees with it.

import * as v from "valibot";
import type { Diagnostic } from "../diagnostics/diagnostic";
import { attempt, error, Failure, firstFew, review } from "../diagnostics/diagnostic";
import type { Entry, EntryDocument, EntryVersion } from "../entry/entry";
import { badRowFaults, latestVersion } from "../entry/entry";
import { API_PATH } from "../formats/api-document";
import { shortCommit } from "../formats/commit";
import { idOf } from "../formats/id";
import { InnerPath, includeRoots, MANIFEST_FILE, readBuildManifest } from "../formats/manifest";
import { sameExtensions } from "../formats/note-extension";
import { tagOf } from "../formats/version";
import { asWritten, placeIn, sameJson } from "../json/json";
import type { Snapshot } from "../package/snapshot";
import { quote, shellWord } from "../text/text";
import { ASK } from "./change";
import { completeRow, DERIVED_FIELDS, isPartOf } from "./completion";

const EDITABLE_FIELDS = ["yanked", "notes"];
/** Clocks are not quite in step. */
const CLOCK_SLACK_MS = 600_000;
const DAY_MS = 86_400_000;

export function immutableVersion(id: string, version: string, published: string, offered?: string): Diagnostic {
  const fate = offered ? `cannot be pinned to ${shortCommit(offered)}` : "cannot be removed";
  const yank = `Put its row back. To keep it from being chosen: vix-publish yank ${id}@${version}`;
  const hint = offered ? "Tag and publish a new version." : yank;
  return error("version-immutable", `${id}@${version} is published at ${shortCommit(published)} and ${fate}.`, hint);
}

function fixedField(after: EntryDocument, version: string, field: string): Diagnostic {
  const message = `${idOf(after.value)}@${version} is published, and its ${quote(field)} stays as its tag gave it.`;
  const hint = `Undo this edit. In the package's repository, \`vix-publish ${version}\` adds what users need of the tag. For anything else, tag and publish a new version.`;
  return error("version-immutable", message, hint, placeIn(after, "versions", version, field));
}

/** A row keeps all that it has. One that `isCompleted` may gain fields, which `checkCompletedRow` holds to its tag. */
export function checkHistory(
  before: Entry | undefined,
  after: EntryDocument,
  isCompleted: (version: string) => boolean,
): Diagnostic[] {
  const id = idOf(after.value);
  const changedField = (version: string, row: EntryVersion): string | undefined => {
    const offered = after.value.versions[version];
    const mayGrow = (field: string): boolean => isCompleted(version) && DERIVED_FIELDS.some((one) => one === field);
    const isKept = (field: string): boolean => (mayGrow(field) ? isPartOf : sameJson)(row[field], offered?.[field]);
    const fields = ["commit", ...Object.keys({ ...row, ...offered })];
    return fields.find((field) => !EDITABLE_FIELDS.includes(field) && !isKept(field));
  };
  const changed = Object.entries(before?.versions ?? {}).filter(([version, row]) => changedField(version, row));
  return firstFew(changed, ([version, row]) => {
    const field = changedField(version, row) ?? "";
    if (field === "commit") {
      const offered = after.value.versions[version]?.commit;
      return { ...immutableVersion(id, version, row.commit, offered), ...placeIn(after, "versions", version) };
    }
    return fixedField(after, version, field);
  });
}

/** Whoever asks, a published row gains only what completing it would add. */
export function checkCompletedRow(before: Entry, after: EntryDocument, version: string, tag: Snapshot): Diagnostic[] {
  const [row, offered] = [before.versions[version], after.value.versions[version]];
  if (!row || !offered) return [];
  const whole = asWritten(completeRow(before, version, row, tag));
  const follows = (field: string): boolean =>
    (field === "extensions" ? sameExtensions : isPartOf)(asWritten(offered)[field], whole[field]);
  // `checkHistory` reports a value that is changed or lost.
  const gains = (field: string): boolean =>
    !sameJson(row[field], offered[field]) && isPartOf(row[field], offered[field]);
  return DERIVED_FIELDS.filter((field) => gains(field) && !follows(field)).map((one) =>
    fixedField(after, version, one),
  );
}

/** A registry keeps its bad rows, and takes no new ones. Someone may have locked one, so removing it needs a review. */
export function checkBadRows(before: EntryDocument | undefined, after: EntryDocument): Diagnostic[] {
  const isKept = (version: string): boolean =>
    before?.badRows.has(version) === after.badRows.has(version) &&
    sameJson(before.badRows.get(version)?.row, after.badRows.get(version)?.row);
  const added = [...after.badRows.keys()].filter((version) => !isKept(version));
  const gone = [...(before?.badRows.keys() ?? [])].filter((version) => !after.badRows.has(version));
  return [
    ...badRowFaults(after, added),
    ...firstFew(gone, (version) => {
      const message = `The row ${quote(version)} was invalid, so what becomes of it cannot be compared.`;
      return review("unchecked", message, ASK, placeIn(after, "versions", version));
    }),
  ];
}

/** The vix CLI trusts `latest` over the versions. One that was wrong before is no fault of a change that leaves it be. */
export function checkLatest(before: Entry | undefined, after: EntryDocument): Diagnostic[] {
  const [stated, actual] = [after.value.latest, latestVersion(after.value)];
  const isUntouched = before && before.latest === stated && latestVersion(before) === actual;
  // With every version yanked, it stays at one of them.
  if (!stated || isUntouched || (actual ? stated === actual : Object.hasOwn(after.value.versions, stated))) return [];
  const message = `latest is ${quote(stated)}, but the latest version is ${actual ?? "not that"}.`;
  return [
    error(
      "field-invalid",
      message,
      actual ? `Set it to "${actual}".` : "Leave it as it was.",
      placeIn(after, "latest"),
    ),
  ];
}

/** What a new row states of its tag has to be in that tag. It may state less. */
export function checkNewRow(after: EntryDocument, version: string, snapshot: Snapshot): Diagnostic[] {
  const { manifest: stated, extensions, api, publishedAt } = after.value.versions[version] ?? {};
  const read = attempt(() => snapshot.manifest && readBuildManifest(snapshot.manifest, MANIFEST_FILE).value);
  const manifest = read instanceof Failure ? undefined : read;
  const agrees = {
    manifest:
      (stated?.type === undefined || stated.type === manifest?.type) &&
      (stated?.include === undefined ||
        (stated.include.every((folder) => v.is(InnerPath, folder)) &&
          sameJson(includeRoots({ includes: stated.include }), includeRoots(manifest ?? {})))),
    extensions: extensions === undefined || sameExtensions(extensions, manifest?.extensions ?? {}),
    // The hash cannot be held to ours, since the vix CLI reads headers differently.
    api: (api?.path ?? API_PATH) === API_PATH,
    publishedAt: !publishedAt || !snapshot.date || !(Date.parse(publishedAt) < Date.parse(snapshot.date) - DAY_MS),
  };
  return Object.entries(agrees).flatMap(([field, isRight]) => {
    const message = `The ${field} of ${version} does not follow from ${tagOf(version)}.`;
    const hint = `Instead of writing the row by hand, run this in the package's repository: vix-publish ${version}`;
    return isRight ? [] : error("field-invalid", message, hint, placeIn(after, "versions", version, field));
  });
}

export function isFuture(date: string | undefined, now: number): boolean {
  return date !== undefined && Date.parse(date) > now + CLOCK_SLACK_MS;
}

/** Git opens the editor on the tag's old message, so that is not lost. */
function retagHint(row: EntryVersion): string {
  const tag = shellWord(row.tag);
  const retag = `git tag --annotate --force ${tag} ${row.commit} && git push --force origin ${tag}`;
  return `It is the tag's date. Set the clock right, and make the tag again in the package's repository: ${retag}`;
}

/** Websites sort by these dates, so one in the future would hold the first place. */
export function checkDates(
  before: Entry | undefined,
  after: EntryDocument,
  written: string[],
  now: number,
): Diagnostic[] {
  const { api, versions } = after.value;
  const dated = written.filter((version) => versions[version]?.publishedAt !== before?.versions[version]?.publishedAt);
  const dates = [
    ...dated.map((version) => ({ date: versions[version]?.publishedAt, path: ["versions", version, "publishedAt"] })),
    ...(api?.updatedAt === before?.api?.updatedAt ? [] : [{ date: api?.updatedAt, path: ["api", "updatedAt"] }]),
  ];
  const isBad = (date?: string): boolean =>
    date !== undefined && (!/^\d{4}-\d\d-\d\d/.test(date) || Number.isNaN(Date.parse(date)) || isFuture(date, now));
  const bad = dates.filter(({ date }) => isBad(date));
  // A release's date stands in both places, and is one fault.
  const distinct = bad.filter(({ date }, at) => at === 0 || date !== bad[at - 1]?.date);
  return firstFew(distinct, ({ date, path }) => {
    const message = `The release's date, ${quote(date)}, ${isFuture(date, now) ? "is in the future" : "is no date"}.`;
    const row = written.map((version) => versions[version]).find((one) => one?.publishedAt === date);
    const hint = row && isFuture(date, now) ? retagHint(row) : "Write the tag's date, as in 2026-01-31T12:00:00Z.";
    return error("field-invalid", message, hint, placeIn(after, ...path));
  });
}
