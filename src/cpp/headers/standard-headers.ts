// The C++ standard that a package needs, as far as its #include lines show.

import { exactlyOneOf } from "../../core/text/patterns";
import type { Include } from "./includes";

/** Standard headers, by the standard that brought them. */
const NEWER_HEADERS: [standard: number, pattern: RegExp][] = [
  [23, /^(expected|print|mdspan|generator|stacktrace|flat_map|flat_set|spanstream)$/],
  [
    20,
    exactlyOneOf({
      language: /concepts|coroutine|compare|source_location/,
      library: /ranges|span|bit|numbers|format/,
      threads: /barrier|latch|semaphore|stop_token|syncstream/,
    }),
  ],
];

export function standardOfHeaders(includes: readonly Include[]): number | undefined {
  return NEWER_HEADERS.find(([, pattern]) => includes.some(({ path, certain }) => certain && pattern.test(path)))?.[0];
}
