import type { ArgsDef, ParsedArgs } from "citty";
import { listSome } from "../../core/text/text";
import type { Delivery, DeliveryOptions } from "../../registry/submit/deliver";
import { diffOf, type Proposal, shortDiffOf } from "../../registry/submit/proposal";
import { numberArg } from "../flags/values";
import { type Line, type Style, styled, success } from "./style";

// Flags and output shared by the commands that change a registry.

export const DELIVERY_FLAGS = {
  "dry-run": { type: "boolean", description: "Show the change without making it; needs no token" },
  wait: { type: "boolean", description: "Wait for the verdict on the pull request, and its merge" },
  "wait-timeout": { type: "string", valueHint: "SECONDS", description: "How long --wait waits. Default: 900" },
} as const satisfies ArgsDef;

export function deliveryOptions(
  args: Pick<ParsedArgs<typeof DELIVERY_FLAGS>, keyof typeof DELIVERY_FLAGS>,
): DeliveryOptions {
  const timeout = args["wait-timeout"];
  const wait = args.wait || timeout !== undefined ? numberArg("--wait-timeout", timeout ?? "900") : undefined;
  return { dryRun: args["dry-run"] ?? false, wait };
}

const DIFF_STYLES: Partial<Record<string, Style>> = { "+": "green", "-": "red", "@": "cyan" };

function diffLines({ edits }: Proposal): Line[] {
  return edits.flatMap(shortDiffOf).map((line) => {
    const style = DIFF_STYLES[line.charAt(0)];
    return style ? styled(style, line.trimEnd()) : line.trimEnd();
  });
}

/** The change, and its pull request. */
export function previewLines({ proposal, toFolder, caveats = [] }: Delivery): Line[] {
  const pull: Line[] = [
    [styled("bold", "Pull request  "), proposal.title],
    [styled("bold", "Branch        "), proposal.branch],
    "",
    ...proposal.body.split("\n").map((line) => `  ${line}`.trimEnd()),
    "",
  ];
  return [
    "",
    ...diffLines(proposal),
    "",
    ...(toFolder ? [] : pull),
    ...caveats.map((caveat): Line => [styled("bold", "Not checked   "), caveat]),
  ];
}

export function deliveryLines(delivery: Delivery, subject: string): Line[] {
  const { status, proposal, toFolder, verdict, pullRequest = "", merged } = delivery;
  const link = styled("cyan", pullRequest);
  if (status === "written")
    return [
      success(
        `Wrote ${subject} to ${listSome(
          proposal.edits.map(({ path }) => path),
          3,
        )}`,
      ),
    ];
  if (status === "manual") return [[`Open the pull request for ${subject}: `, link]];
  if (status === "submitted") return [success(`${merged ? "Merged" : "Submitted"} ${subject}: `, link)];
  const prediction = verdict === "accept" ? "" : ", for a maintainer to approve";
  return [
    ...previewLines(delivery),
    success(`Ready to ${toFolder ? "write" : "submit"} ${subject}${prediction}. This was a dry run.`),
  ];
}

export function deliveryJson({ status, proposal, verdict, toFolder, pullRequest, merged, caveats }: Delivery): object {
  const { branch, title, body, edits } = proposal;
  if (status === "written") return { files: edits.map(({ path }) => path) };
  if (status === "manual") return { branch, compareUrl: pullRequest };
  if (status === "submitted") return { branch, pullRequest, merged };
  return { verdict, diff: `${edits.flatMap(diffOf).join("\n")}\n`, ...(!toFolder && { branch, title, body, caveats }) };
}
