import { diffApi } from "../../../author/diff";
import { keepingFlags } from "../../../author/hint-flags";
import { error } from "../../../core/diagnostics/diagnostic";
import { tally } from "../../../cpp/api/compare/bump";
import { command } from "../../command";
import { assessmentLines } from "../../output/api-changes";
import { styled } from "../../output/style";

export default command({
  summary: "Compare the public API of two versions",
  args: {
    from: { type: "positional", required: true, description: "The older version, or any git revision" },
    to: {
      type: "positional",
      required: false,
      description: "The newer one. Default: the work tree, at the version in its vix.json",
    },
    build: { type: "boolean", description: "Let the compiler decide, and show the code that breaks" },
  },
  examples: [
    ["diff 0.4.0 --build", "Before tagging: which version do my changes need?"],
    ["diff 1.2.0 1.3.0", "Exit 1 if 1.3.0 breaks 1.2.0"],
  ],
  async run(context, args) {
    const options = { from: args.from, to: args.to, build: args.build ?? false };
    const assessment = await keepingFlags(context, (inner) => diffApi(inner, options));
    const { to, changes, unknown, bump, broken, hasVersion } = assessment;
    const [from, suggested] = hasVersion ? [assessment.from, assessment.suggested] : [null, null];
    const summary = `Since ${from ?? args.from}: ${tally(assessment)}. The smallest bump that fits is ${bump}`;
    if (broken) context.report.add(error("api-break", broken, `Release it as ${suggested}.`));
    return {
      json: { from, to: to ?? null, bump, suggested, breaking: changes.some(({ breaks }) => breaks), changes, unknown },
      lines: [...assessmentLines(assessment), suggested ? [`${summary}: `, styled("bold", suggested)] : `${summary}.`],
      outputs: { bump, version: suggested ?? "" },
    };
  },
});
