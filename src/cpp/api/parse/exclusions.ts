// What an author has taken out of the API with `apiExclude` in vix.json.

import * as v from "valibot";
import { attempt, Failure } from "../../../core/diagnostics/diagnostic";
import { type ApiExclude, ApiExcludeSchema, MANIFEST_FILE } from "../../../core/formats/manifest";
import { isObject, parseJson } from "../../../core/json/json";
import type { Snapshot } from "../../../core/package/snapshot";
import type { HeaderSource, Surface } from "./surface";
import type { ApiSymbol } from "./symbol";

/** Everything that determines a release's API. */
export interface ReleaseHeaders {
  headers: readonly HeaderSource[];
  excluded: ApiExclude;
}

export function exclusionsOf({ manifest }: Snapshot): ApiExclude {
  const document = manifest && attempt(() => parseJson(manifest, MANIFEST_FILE));
  const stated = document instanceof Failure || !isObject(document?.value) ? undefined : document.value.apiExclude;
  return v.is(ApiExcludeSchema, stated) ? (stated as ApiExclude) : {};
}

/** Whether a pattern matches the text, or a folder or scope that it is in. Takes linear time, unlike a RegExp. */
function covers(pattern: string, text: string, separator: string): boolean {
  const [first = "", ...rest] = `${pattern.replace(/^::|(::|\/)$/g, "")}${separator}`.split("*");
  const whole = text + separator;
  let at = whole.startsWith(first) ? first.length : -1;
  for (const part of rest) {
    const found = at < 0 ? -1 : whole.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0;
}

const MAX_PATTERNS = 200;

export function excludesName({ names = [] }: ApiExclude, qualifiedName: string): boolean {
  const name = qualifiedName.replace(/<[^<>]*>(?=::|$)/g, "");
  return names.slice(0, MAX_PATTERNS).some((pattern) => covers(pattern, name, "::"));
}

export function excludesHeader({ headers = [] }: ApiExclude, { includeRoot, path }: HeaderSource): boolean {
  return headers
    .slice(0, MAX_PATTERNS)
    .some((pattern) => [path, `${includeRoot}/${path}`].some((one) => covers(pattern, one, "/")));
}

export function withExclusions(surface: Surface, excluded: ApiExclude): Surface {
  const { names = [], headers = [] } = excluded;
  if (names.length + headers.length === 0) return surface;
  return surface.map((header) => {
    const isExcluded = excludesHeader(excluded, header);
    const symbols = header.symbols.map((symbol): ApiSymbol => {
      const isHidden = isExcluded || excludesName(excluded, symbol.qualifiedName);
      return isHidden ? { ...symbol, access: "hidden", isExcluded: true } : symbol;
    });
    return { ...header, symbols, isExcluded, unparsed: isExcluded ? undefined : header.unparsed };
  });
}
