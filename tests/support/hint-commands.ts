const PROGRAMS = "vix-publish git gh vix cmake mv rm cp chmod mkdir cd export unset".split(" ");
const COMMAND = `(?:${PROGRAMS.join("|")})(?: |$)`;
const IN_BACKTICKS = new RegExp(`\`(${COMMAND}[^\`]*|vix-publish)\``, "g");
const AT_THE_END = new RegExp(`(?:^|: )(${COMMAND}.*)$`, "s");

/** The commands of a hint, in order. One stands in backticks, or it ends the hint: after a colon, or alone. */
export function commandsIn(hint) {
  const quoted = [...hint.matchAll(IN_BACKTICKS)].map(([, command]) => command);
  const last = AT_THE_END.exec(hint)?.[1];
  // No command ends in a full stop. This is a sentence that starts with a program's name.
  return last && !/\w\.$/.test(last) ? [...quoted, last] : quoted;
}

/** The codes whose hints never have a command. Every other code needs a test that calls `followHint` on it. */
export const WITHOUT_COMMAND = new Set([]);

/** Every run of the suite goes through this, so a code cannot stay on that list once its hint has a command. */
export function requireHintsAsListed(diagnostics) {
  const found = diagnostics.find(({ code, hint }) => WITHOUT_COMMAND.has(code) && commandsIn(hint).length > 0);
  if (found)
    throw new Error(`Test this hint with followHint, and take ${found.code} off WITHOUT_COMMAND: ${found.hint}`);
}
