import { type StructuredPatchHunk, structuredPatch } from "diff";
import type { EntryDocument } from "../../core/entry/entry";
import { type Entry, readEntry, withBadRows } from "../../core/entry/entry";
import { readApiDocument } from "../../core/formats/api-document";
import { entryPath, idOf } from "../../core/formats/id";
import { formatJson, sortKeys } from "../../core/json/json";
import { rewriteJson } from "../../core/json/rewrite";
import { LIMITS } from "../../core/limits";
import type { EntryChange } from "../../core/rules/change";
import { encodeText, PLAIN_UTF8 } from "../../core/text/encoding";
import { count } from "../../core/text/text";
import type { Registry } from "../registry";

/** An entry's file as it is and as it would be. */
export interface EntryEdit extends EntryChange {
  after: EntryDocument;
}

/** A change to a registry, ready to be shown, opened as a pull request, or written to a folder. */
export interface Proposal {
  edits: EntryEdit[];
  branch: string;
  commitMessage: string;
  title: string;
  body: string;
}

/** Writes the entry over its file's text and reads it back, so that the rules judge the very bytes to be sent. */
export function editEntry(registry: Registry, entry: Entry): EntryEdit {
  const path = entryPath(idOf(entry));
  const old = registry.document(idOf(entry));
  const text = old
    ? rewriteJson(old.text, withBadRows(entry, old), LIMITS.jsonBytes)
    : formatJson(sortKeys(entry), LIMITS.jsonBytes);
  const after = readEntry(encodeText(text, PLAIN_UTF8), path, registry.urlPolicy);
  return { path, before: old, after };
}

function rewritten(before: string, after: string): StructuredPatchHunk {
  const marked = (text: string, mark: string): string[] =>
    text
      ? text
          .replace(/\n$/, "")
          .split("\n")
          .map((line) => mark + line)
      : [];
  const [removed, added] = [marked(before, "-"), marked(after, "+")];
  return { oldStart: 1, oldLines: removed.length, newStart: 1, newLines: added.length, lines: [...removed, ...added] };
}

function abridged(entry: EntryDocument): EntryDocument {
  const { api } = entry.value;
  const document = readApiDocument(api?.document);
  if (!document) return entry;
  const symbols = count(document.headers.flatMap((header) => header.symbols).length, "symbol");
  const summary = `(${symbols} in ${count(document.headers.length, "header")} of ${document.version}; --json shows them)`;
  return {
    ...entry,
    text: rewriteJson(entry.text, { ...withBadRows(entry.value, entry), api: { ...api, document: summary } }),
  };
}

/** The diff for people to read, with one line for the API document. */
export function shortDiffOf({ path, before, after }: EntryEdit): string[] {
  return diffOf({ path, before: before && abridged(before), after: abridged(after) });
}

export function diffOf({ path, before, after }: EntryEdit): string[] {
  const oldText = before?.text;
  // The search for the shortest diff is quadratic, and an API document can change in thousands of lines.
  const options = { context: 2, maxEditLength: 2000 };
  const hunks = structuredPatch(path, path, oldText ?? "", after.text, undefined, undefined, options)?.hunks ?? [
    rewritten(oldText ?? "", after.text),
  ];
  return [
    `--- ${oldText === undefined ? "/dev/null" : `a/${path}`}`,
    `+++ b/${path}`,
    ...hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${oldLines === 0 ? oldStart - 1 : oldStart},${oldLines} +${newStart},${newLines} @@`,
      ...lines,
    ]),
  ];
}
