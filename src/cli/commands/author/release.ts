import { createInterface } from "node:readline/promises";
import { isatty } from "node:tty";
import { tally } from "../../../api/compare/bump";
import type { ReleasePlan } from "../../../author/release/plan";
import { BUMPS } from "../../../author/release/plan";
import { release } from "../../../author/release/release";
import { fail } from "../../../core/diagnostics/diagnostic";
import { parseVersion, tagOf } from "../../../core/formats/version";
import { quote } from "../../../core/text/text";
import { command, NO_BUILD } from "../../command";
import { notesArg } from "../../flags/values";
import { breakingLines } from "../../output/api-changes";
import { DELIVERY_FLAGS, deliveryOptions } from "../../output/delivery";
import { publicationOutcome } from "../../output/publication";
import type { Line } from "../../output/style";
import { renderLine, styled, success } from "../../output/style";

function wantedArg(text: string | undefined): string | undefined {
  if (text === undefined || BUMPS.some((bump) => bump === text)) return text;
  return (
    parseVersion(text) ??
    fail("usage", `${quote(text)} is neither a bump nor a version.`, "Give major, minor, patch, or one such as 1.2.3.")
  );
}

function stepsOf({ id, version, branch, edits, startsAt }: ReleasePlan): string[] {
  const tag = tagOf(version);
  return [
    ...(edits.size > 0 ? [`Set the version in ${[...edits.keys()].join(" and ")}, and commit`] : []),
    ...(startsAt === "commit" ? [`Tag ${tag}`] : []),
    ...(startsAt === "publish" ? [] : [`Push ${branch} and ${tag} to origin, together`]),
    `Publish ${id}@${version}`,
  ];
}

function planLines(plan: ReleasePlan): Line[] {
  const { id, version, previous, api, startsAt } = plan;
  const title = startsAt === "commit" ? `Release ${id} ${version}` : `Finish the release of ${id} ${version}`;
  return [
    "",
    ...(api ? breakingLines(api) : []),
    [styled("bold", title), api ? `, after ${previous}: ${tally(api)}` : ""],
    ...stepsOf(plan).map((step, at) => `  ${at + 1}. ${step}`),
    "",
  ];
}

async function ask(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  const closed = new Promise<string>((resolve) => terminal.once("close", () => resolve("")));
  const answer = await Promise.race([terminal.question(question), closed]);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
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
    yes: { type: "boolean", alias: "y", description: "Do not ask" },
    "no-build": NO_BUILD,
    notes: { type: "string", valueHint: "TEXT", description: "Notes for the version and the pull request" },
    ...DELIVERY_FLAGS,
  },
  examples: [
    ["release", "Work out the version, check it, show the plan and ask"],
    ["release minor --dry-run", "See the plan, and change nothing"],
    ['release 1.0.0 --yes --notes "Stable" --wait', "In a script"],
  ],
  async run(context, args) {
    const delivery = deliveryOptions(args);
    const request = { wanted: wantedArg(args.bump), notes: notesArg("--notes", args.notes), build: !args["no-build"] };
    if (!args.yes && !delivery.dryRun && !isatty(0))
      fail("usage", "There is no terminal to ask on.", "Add --yes, or --dry-run to see the plan.");
    const confirm = async (plan: ReleasePlan): Promise<boolean> => {
      if (!args.yes || !args.json) for (const line of planLines(plan)) context.log.show(renderLine(line, false));
      // After the push, it would be too late to act on a warning.
      context.log.tell(context.report.diagnostics);
      return args.yes || ask("Go ahead? [y/N] ");
    };
    const { plan, publication } = await release(context, { ...request, ...delivery, confirm });
    const { id, version, previous = null } = plan;
    if (publication) {
      const outcome = publicationOutcome(context, publication, args.json);
      return { ...outcome, json: { ...outcome.json, previous } };
    }
    if (!delivery.dryRun) fail("cancelled", "Nothing is released.", "Run the same command again when you are ready.");
    return {
      json: { status: "ready", package: id, version, tag: tagOf(version), previous, steps: stepsOf(plan) },
      lines: [...planLines(plan), success("This was a dry run.")],
      outputs: { status: "ready", package: id, version },
    };
  },
});
