import { tally } from "../../../api/compare/bump";
import type { ApiChange } from "../../../api/compare/compare";
import { diffApi } from "../../../publish/diff";
import { command } from "../../command";
import { type Line, styled } from "../../output/style";

const MARKS = { added: ["+", "green"], removed: ["-", "red"], changed: ["~", "yellow"] } as const;

function changeLines({ change, kind, name, header, before, after, breaks }: ApiChange): Line[] {
  const [mark, style] = MARKS[change];
  const place = kind === "header" ? "" : `  ${header}`;
  const signatures =
    change === "changed" && before !== after
      ? [`was ${before}`, `now ${after}`]
      : kind === "function"
        ? [after ?? before]
        : [];
  return [
    [styled(style, `  ${mark} ${kind} ${name}`), breaks ? `: ${breaks}` : "", styled("dim", place)],
    ...signatures.map((signature) => styled("dim", `      ${signature}`)),
  ];
}

function section(title: string, changes: ApiChange[]): Line[] {
  return changes.length > 0 ? [styled("bold", title), ...changes.flatMap(changeLines), ""] : [];
}

export default command({
  summary: "Compare the public API of two versions",
  args: {
    from: { type: "positional", required: true, description: "A version, or any git revision" },
    to: { type: "positional", required: false, description: "Default: the work tree, at the version in its vix.json" },
  },
  examples: [
    ["diff 0.4.0", "Before tagging: which version do my changes need?"],
    ["diff 1.2.0 1.3.0", "Exit 1 if 1.3.0 breaks 1.2.0"],
  ],
  async run(context, args) {
    const { from, to, changes, bump, suggested } = await diffApi(context, args.from, args.to);
    const breaking = changes.filter(({ breaks }) => breaks);
    return {
      json: { from, to: to ?? null, bump, suggested, breaking: breaking.length > 0, changes },
      lines: [
        ...section("Breaking", breaking),
        ...section(
          "Compatible",
          changes.filter(({ breaks }) => !breaks),
        ),
        [`Since ${from}: ${tally(changes)}. The smallest bump that fits is ${bump}: `, styled("bold", suggested)],
      ],
      outputs: { bump, version: suggested },
    };
  },
});
