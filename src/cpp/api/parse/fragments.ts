// Finds the headers that are pieces of another, and so are not meant to be included by themselves.

import { posix } from "node:path";
import type { HeaderSource } from "./surface";
import { includedPath, lex } from "./tokens";

const FRAGMENT_NAME = /[-_.](inl|impl|ipp|inc|def)\.\w+$/;

interface Inclusion {
  path: string;
  /** It comes after declarations, and so may need them, or even be inside one. */
  isLate: boolean;
}

function inclusionsIn({ path, text = "" }: HeaderSource, paths: ReadonlySet<string>): Inclusion[] {
  const { items } = lex(text);
  const firstCode = items.findIndex((item) => "text" in item);
  return items.flatMap((item, at) => {
    if (!("name" in item) || item.name !== "include") return [];
    const written = includedPath(item);
    const target = [posix.join(posix.dirname(path), written), written].find((one) => paths.has(one));
    return target && target !== path ? { path: target, isLate: firstCode >= 0 && at > firstCode } : [];
  });
}

/** The headers that others include, and that say by their name, their place there or an `#error` that they are pieces. */
export function fragmentsIn(headers: readonly HeaderSource[]): Set<string> {
  const paths = new Set(headers.map(({ path }) => path));
  const inclusions = Map.groupBy(
    headers.flatMap((header) => inclusionsIn(header, paths)),
    ({ path }) => path,
  );
  const isPiece = ({ path, text = "" }: HeaderSource): boolean =>
    FRAGMENT_NAME.test(path) ||
    (inclusions.get(path) ?? []).every(({ isLate }) => isLate) ||
    /^[ \t]*#[ \t]*error\b.*\binclude/im.test(text);
  return new Set(headers.flatMap((header) => (inclusions.has(header.path) && isPiece(header) ? header.path : [])));
}
