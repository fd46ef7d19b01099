import type { Diagnostic } from "../../../core/diagnostics/diagnostic";
import type { Review } from "../../../registry/gate/comment";
import { reviewMarkdown } from "../../../registry/gate/comment";
import { reviewPulls } from "../../../registry/gate/review";
import { onGitHub } from "../../../registry/named-registry";
import { command } from "../../command";
import { numberArg } from "../../flags/values";
import { success } from "../../output/style";
import { verdictLine } from "../../output/verdict";

function labelled({ number, findings, faults }: Review): Diagnostic[] {
  return [...findings, ...faults].map((diagnostic) => ({
    ...diagnostic,
    message: `#${number}: ${diagnostic.message}`,
  }));
}

export default command({
  summary: "Judge pull requests, and merge the accepted",
  args: {
    pr: { type: "positional", required: false, description: "The pull request's number. Default: every open one" },
    merge: { type: "boolean", description: "Squash-merge what is accepted" },
    "updated-within": {
      type: "string",
      valueHint: "HOURS",
      description: "Skip pull requests that have a verdict and have been idle for longer",
    },
  },
  examples: [
    ["registry review 42", "Exit 0 if accepted, 1 if rejected, 3 if it needs a maintainer"],
    ["registry review --merge --registry acme/registry", "Judge every open one, and merge the accepted"],
  ],
  async run(outer, args) {
    const number = args.pr === undefined ? undefined : numberArg("PR", args.pr.replace(/^#/, ""));
    const hours = args["updated-within"];
    const updatedWithin = hours === undefined ? undefined : numberArg("--updated-within", hours);
    const { context, source } = await onGitHub(outer);
    const reviews = await reviewPulls(context, source, { number, updatedWithin, merge: args.merge ?? false });
    context.report.addAll(reviews.flatMap(labelled));
    const status = reviews.some(({ faults }) => faults.length > 0) ? "incomplete" : "reviewed";
    const lines = reviews.map(({ verdict, url, merged }) => verdictLine(verdict, merged ? `${url} (merged)` : url));
    return {
      json: {
        status,
        reviews: reviews.map(({ findings, faults, ...rest }) => ({ ...rest, diagnostics: [...findings, ...faults] })),
      },
      lines: lines.length > 0 ? lines : [success(`${source.slug} has no pull request to review`)],
      outputs: { status, merged: `${reviews.filter(({ merged }) => merged).length}` },
      summary: reviews.map((review) => `### Pull request #${review.number}\n\n${reviewMarkdown(review)}`).join("\n\n"),
    };
  },
});
