// Sets the package's own version in its files, and changes no other byte.

import { LISTS_FILE } from "../../core/cmake/describe";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import type { JsonDocument, JsonObject } from "../../core/json/json";
import { jsonBytes } from "../../project/manifests/edit";

/** CMake takes only numbers. */
function numbersOf(version: string): string {
  return version.replace(/[-+].*/, "");
}

/** Blanks comments and the text in other arguments' quotes, so that every offset stays. */
function masked(lists: string): string {
  return lists.replace(/"(?:[^"\\]|\\[\s\S])*"|#\[(=*)\[[\s\S]*?\]\1\]|#[^\n]*/g, (part) =>
    /^"[\d.]+"$/.test(part) ? part : " ".repeat(part.length),
  );
}

/** The CMakeLists.txt with the version in `project()` changed, if that was `from`. */
function withProjectVersion(bytes: Buffer, from: string, to: string): Buffer | undefined {
  const lists = bytes.toString("latin1");
  const found = /(?<![\w.-])project\s*\([^)]*?\sVERSION\s+"?([\d.]+)(?=["\s)])/di.exec(masked(lists));
  const [start, end] = found?.indices?.[1] ?? [];
  if (found?.[1] !== numbersOf(from) || numbersOf(from) === numbersOf(to)) return undefined;
  return Buffer.from(lists.slice(0, start) + numbersOf(to) + lists.slice(end), "latin1");
}

/** The files that change, and their new content. */
export function versionEdits(
  manifest: JsonDocument<JsonObject>,
  lists: Buffer | undefined,
  to: string,
): Map<string, Uint8Array> {
  const from = `${manifest.value.version}`;
  if (from === to) return new Map();
  const edits = new Map([[MANIFEST_FILE, jsonBytes(manifest, { ...manifest.value, version: to })]]);
  const newLists = lists && withProjectVersion(lists, from, to);
  return newLists ? edits.set(LISTS_FILE, newLists) : edits;
}
