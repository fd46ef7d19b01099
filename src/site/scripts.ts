import { readFileSync } from "node:fs";
import { join } from "node:path";

/** A macro: it runs while the binary is built, so that the pages rank results with the very code that `search` uses. */
export function browserScript(): string {
  const sources = ["../core/search.ts", "browser/site.ts"].map((path) =>
    readFileSync(join(import.meta.dir, path), "utf8"),
  );
  return new Bun.Transpiler({ loader: "ts", target: "browser" }).transformSync(
    sources.join("\n").replace(/^import .*$/gm, ""),
  );
}
