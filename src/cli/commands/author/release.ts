import { isatty } from "node:tty";
import { keepingFlags } from "../../../author/hint-flags";
import type { ReleasePlan } from "../../../author/release/plan";
import { type Released, release } from "../../../author/release/release";
import { fail } from "../../../core/diagnostics/diagnostic";
import { BUMPS, numbersOf, parseVersion } from "../../../core/formats/version";
import { quote } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import { command, NO_BUILD } from "../../command";
import { notesArg } from "../../flags/values";
import { DELIVERY_FLAGS, deliveryOptions } from "../../output/delivery";
import { ask } from "../../output/prompts";
import { planLines, releaseOutcome } from "../../output/release";
import { renderLine } from "../../output/style";

function wantedArg(text: string | undefined): string | undefined {
  if (text === undefined || BUMPS.some((bump) => bump === text)) return text;
  return (
    parseVersion(text) ??
    fail("usage", `${quote(text)} is neither a bump nor a version.`, "Give major, minor, patch, or one such as 1.2.3.")
  );
}

function checkPre(text: string | undefined, wanted: string | undefined): void {
  if (text === undefined) return;
  if (!/^[A-Za-z][A-Za-z-]{0,31}$/.test(text))
    fail("usage", `--pre is ${quote(text)}.`, "Give a word such as rc or beta. Its number is added for you.");
  if (wanted && /[-+]/.test(wanted))
    fail(
      "usage",
      `${wanted} has a suffix already, so it takes no --pre.`,
      `vix-publish release ${numbersOf(wanted)} --pre ${text}`,
    );
}

export default command({
  summary: "Check, tag, push and publish a new version",
  args: {
    bump: {
      type: "positional",
      valueHint: "BUMP",
      required: false,
      description: "major, minor, patch or a version. Default: what the API needs",
    },
    pre: { type: "string", valueHint: "ID", description: "Make a prerelease: rc gives 1.1.0-rc.1, then rc.2" },
    pr: {
      type: "boolean",
      description: "Open a release pull request. Once it is merged, run again to tag and publish",
    },
    yes: { type: "boolean", alias: "y", description: "Do not ask for confirmation" },
    "no-build": NO_BUILD,
    notes: { type: "string", valueHint: "TEXT", description: "Notes for the version and the pull request" },
    ...DELIVERY_FLAGS,
  },
  examples: [
    ["release", "Work out the version, check it, show the plan and ask"],
    ["release minor --dry-run", "See the plan, and change nothing"],
    ["release --pre rc", "Release a candidate"],
    ["release --pr", "Where the branch is protected"],
    ['release 1.0.0 --yes --notes "Stable" --wait', "In a script"],
  ],
  async run(context, args) {
    const delivery = deliveryOptions(args);
    const wanted = wantedArg(args.bump);
    const flags = {
      ...delivery,
      pre: args.pre,
      notes: notesArg("--notes", args.notes),
      build: !args["no-build"],
      byPullRequest: args.pr ?? false,
      yes: args.yes ?? false,
    };
    const confirm = async ({ log, report }: Context, plan: ReleasePlan): Promise<boolean> => {
      if (!args.yes || !args.json) for (const line of planLines(plan)) log.show(renderLine(line, false));
      // After the push, it would be too late to act on a warning.
      log.tell(report.diagnostics);
      return args.yes || ask(log, "Go ahead? [y/N] ");
    };
    const start = (inner: Context): Promise<Released> => {
      checkPre(args.pre, wanted);
      if (!args.yes && !delivery.dryRun && !isatty(0))
        fail("usage", "There is no terminal to ask on.", "Add --yes, or --dry-run to see the plan.");
      return release(inner, { ...flags, wanted, confirm: (plan) => confirm(inner, plan) });
    };
    const released = await keepingFlags(context, start, { release: flags, notes: flags.notes });
    if (released.kind === "planned" && !delivery.dryRun)
      fail("cancelled", "Nothing is released.", "Run the same command again when you are ready.");
    return releaseOutcome(context, released, args.json);
  },
});
