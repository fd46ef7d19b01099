// Diagnostics as lines: one by one for programs and logs, and in groups for a person.

import type { Code } from "../../core/diagnostics/codes";
import { type Diagnostic, describePlace, type Level } from "../../core/diagnostics/diagnostic";
import { type Line, type Span, type Style, styled } from "./style";

const LEVELS: Record<Level, [label: string, style: Style]> = {
  error: ["error", "red"],
  review: ["waiting", "magenta"],
  warning: ["warning", "yellow"],
};

/** Warnings that tell how things are, and seldom leave the reader anything to do. */
const NOTICES: ReadonlySet<Code> = new Set([
  "api-capped",
  "api-partial",
  "configure-downloads",
  "entry-oddity",
  "entry-skipped",
  "source-unread",
  "usage-unreadable",
]);
const NOTICES_SHOWN = 3;

const URGENCY = { error: 0, review: 1, hasCommand: 2, warning: 3, notice: 4, strict: 5 } as const;
const COMMAND = /\bvix-publish [a-z\d-]|(^|`|: )git /;

function urgencyOf({ level, code, hint }: Diagnostic): number {
  // It speaks of the warnings, so it follows them.
  if (code === "strict") return URGENCY.strict;
  if (level !== "warning") return URGENCY[level];
  if (COMMAND.test(hint)) return URGENCY.hasCommand;
  return NOTICES.has(code) ? URGENCY.notice : URGENCY.warning;
}

function label({ level, code }: Diagnostic): Span {
  const [name, style] = LEVELS[level];
  return styled(style, `${name}[${code}]`);
}

function placeLines(diagnostic: Diagnostic): Line[] {
  return diagnostic.file ? [[styled("dim", "    at "), describePlace(diagnostic)]] : [];
}

function hintLine(hint: string): Line {
  return [styled("dim", "  hint "), styled("cyan", hint)];
}

export function diagnosticLines(diagnostic: Diagnostic): Line[] {
  return [[label(diagnostic), " ", diagnostic.message], ...placeLines(diagnostic), hintLine(diagnostic.hint)];
}

/** Warnings of one code. Only notices are cut short, and a hint that several share is said once. */
function groupLines(first: Diagnostic, group: readonly Diagnostic[]): Line[] {
  const notices = group.filter((one) => urgencyOf(one) === URGENCY.notice);
  // Saying that one is left out would take as much room as showing it.
  const hidden = new Set(notices.length > NOTICES_SHOWN + 1 ? notices.slice(NOTICES_SHOWN) : []);
  const shown = group.filter((one) => !hidden.has(one));
  const items = [...Map.groupBy(shown, ({ hint }) => hint)].flatMap(([hint, same]) => [
    ...same.flatMap((one) => [`  - ${one.message}`, ...placeLines(one)]),
    hintLine(hint),
  ]);
  const cut = hidden.size > 0 ? `. The first ${shown.length} follow; --verbose lists all` : "";
  return [[label(first), ` ${group.length} of this kind${cut}:`], ...items];
}

/** What needs action comes first. Errors stay apart, since each has to be read. */
export function groupedLines(diagnostics: readonly Diagnostic[]): Line[] {
  const ordered = diagnostics.toSorted((a, b) => urgencyOf(a) - urgencyOf(b));
  const groups = Map.groupBy(ordered, (one) => (one.level === "warning" ? one.code : one));
  return [...groups.values()].flatMap((group) => {
    const [first] = group;
    return first && group.length > 1 ? groupLines(first, group) : group.flatMap(diagnosticLines);
  });
}
