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
export const WITHOUT_COMMAND = new Set(
  `api-capped api-partial archive-unsafe binding-ignored binding-unshared bound-too-low build-failed busy
  configure-downloads dependency-cycle dependent-broken enclosing-package entry-deleted entry-file-name
  entry-oddity entry-skipped field-missing file-error fork-not-ready git-missing github-refused hand-edit
  hash-mismatch headers-missing id-lookalike id-mismatch id-taken internal json-duplicate-key json-encoding
  json-not-portable lfs-pointer license-unclear manifest-syntax merge-failed name-unportable namespace-hidden
  namespace-not-owner namespace-owned namespace-unbound patch-unpublished path-not-allowed policy-review pr-closed
  pr-disabled pr-manual pr-pending pr-rejected pr-stale pr-waiting registry-ambiguous release-superseded
  repo-renamed repo-replaced repo-taken resolution-too-large store-modified strict tag-invalid time-limit
  tool-missing uncommitted-changes upstream-scripts usage-unreadable version-ambiguous version-doubtful
  version-unknown vix-incompatible`.split(/\s+/),
);

/** Its one command is for a package that, with its git libraries, has 1 GiB or 100,000 files. */
export const TOO_COSTLY_TO_PROVOKE = ["limit-exceeded"];

/** Every run of the suite goes through this, so a code cannot stay on that list once its hint has a command. */
export function requireHintsAsListed(diagnostics) {
  const found = diagnostics.find(({ code, hint }) => WITHOUT_COMMAND.has(code) && commandsIn(hint).length > 0);
  if (found)
    throw new Error(`Test this hint with followHint, and take ${found.code} off WITHOUT_COMMAND: ${found.hint}`);
}
