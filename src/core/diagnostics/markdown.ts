import { printable, truncate } from "../text/text";
import { type Diagnostic, describePlace, type Level } from "./diagnostic";

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}

/** Inline code. GitHub finds no markup, mention or link inside it, so it is how people's text stays text. */
export function code(text: string): string {
  const ticks = "`".repeat(longestBacktickRun(text) + 1);
  const padding = ticks.length > 1 ? " " : "";
  return `${ticks}${padding}${printable(text) || " "}${padding}${ticks}`;
}

/** The same for text of several lines. */
export function codeBlock(text: string, language = "text"): string {
  const fence = "`".repeat(Math.max(3, longestBacktickRun(text) + 1));
  return [fence + language, ...text.split(/\r?\n/).map(printable), fence].join("\n");
}

const LEVEL_NAMES: Record<Level, string> = { error: "Error", review: "Needs a maintainer", warning: "Warning" };
const MAX_LISTED = 40;

/** Worst first, and short enough for a comment. Messages quote people's text, so they are set as code. */
export function diagnosticList(diagnostics: readonly Diagnostic[]): string {
  const sorted = Object.keys(LEVEL_NAMES).flatMap((level) => diagnostics.filter((one) => one.level === level));
  const items = sorted.slice(0, MAX_LISTED).map((one) => {
    const place = one.file ? ` in ${code(truncate(describePlace(one), 200))}` : "";
    const text = codeBlock([one.message, one.hint].map((part) => truncate(printable(part), 400)).join("\n"));
    return `**${LEVEL_NAMES[one.level]}** ${code(one.code)}${place}\n\n${text}`;
  });
  const rest = sorted.length - items.length;
  return [...items, ...(rest > 0 ? [`And ${rest} more.`] : [])].join("\n\n");
}
