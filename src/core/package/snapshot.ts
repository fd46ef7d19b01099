import type { Api } from "../formats/api-document";
import { compareText } from "../text/text";

/** A file in a git tree. */
export interface TreeFile {
  path: string;
  mode: string;
  oid: string;
  size: number;
}

/** A commit's tree, as far as the rules need it. */
export interface Snapshot {
  commit: string;
  files: readonly TreeFile[];
  /** The bytes of vix.json. */
  manifest?: Uint8Array;
  /** Where its headers were parsed. */
  api?: Api;
}

export interface Header {
  includeRoot: string;
  /** As written in an `#include`. */
  path: string;
  file: TreeFile;
}

export function isRegularFile(mode: string): boolean {
  return mode === "100644" || mode === "100755";
}

export function isLicenseFile(path: string): boolean {
  return /^(un)?licen[cs]e|^copying/i.test(path);
}

export function publicHeaders(snapshot: Snapshot, roots: readonly string[]): Header[] {
  const candidates = snapshot.files.filter(
    ({ path, mode }) => isRegularFile(mode) && /(^|\/)[^./~][^/~]*\.(h|hpp|hh|hxx|ipp)$/i.test(path),
  );
  return roots.flatMap((includeRoot) => {
    const prefix = includeRoot === "." ? "" : `${includeRoot}/`;
    return candidates
      .filter(({ path }) => path.startsWith(prefix))
      .map((file) => ({ includeRoot, path: file.path.slice(prefix.length), file }))
      .sort((a, b) => compareText(a.path, b.path));
  });
}
