// The flags of a release, carried over to each release that its hints suggest. Without them a dry run would lead to a
// real release, a candidate to a stable version, and --pr to a push.

export interface ReleaseFlags {
  pre?: string;
  byPullRequest: boolean;
  build: boolean;
  dryRun: boolean;
  yes: boolean;
}

const TARGET = /(?<target> (?:major|minor|patch|\d+\.\d+\.\d+(?<suffix>[-+][\w.+-]*\w)?))?/.source;
const SUGGESTED = new RegExp(`vix-publish release${TARGET}(?<pre> --pre [\\w-]+)?(?<pr> --pr\\b)?`, "g");

export function withReleaseFlags(text: string, flags: ReleaseFlags): string {
  const { pre, byPullRequest, build, dryRun, yes } = flags;
  return text.replace(SUGGESTED, (command, target, suffix, ownPre, ownPr) => {
    const kept = [
      // A hint that names no version says for itself whether it means a candidate.
      pre && target && !suffix && !ownPre && `--pre ${pre}`,
      byPullRequest && !ownPr && "--pr",
      !build && "--no-build",
      dryRun && "--dry-run",
      yes && "--yes",
    ];
    return [command, ...kept.filter(Boolean)].join(" ");
  });
}
