import { DEFERRED } from "../../core/cmake/values";

// Writing values into CMake so that they stay values.

/** A quoted argument. Only a deferred variable, whose name is a plain word, is expanded in it. */
export function quoted(text: string): string {
  return `"${text.replace(/[\\"$]/g, "\\$&").replace(/\r?\n/g, "\\n")}"`.replace(DEFERRED, "$${$1}");
}

export function call(name: string, ...args: readonly string[]): string {
  return `${name}(${args.map(quoted).join(" ")})`;
}

export type Keywords = Record<string, string | boolean | readonly string[] | undefined>;

/** A call with one keyword to a line. Those with nothing to say are left out. */
export function callWithKeywords(name: string, keywords: Keywords): string[] {
  const lines = Object.entries(keywords).flatMap(([keyword, value]) => {
    if (typeof value === "boolean") return value ? `  ${keyword}` : [];
    const values = [value || []].flat();
    return values.length > 0 ? `  ${keyword} ${values.map(quoted).join(" ")}` : [];
  });
  return [`${name}(`, ...lines, ")"];
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
