// The text of a release's pull request.

import { isAbsolute } from "node:path";
import { code, codeBlock } from "../../../core/diagnostics/markdown";
import { tagOf } from "../../../core/formats/version";
import { truncate } from "../../../core/text/text";
import { apiSummary, witnessCode } from "../../../cpp/api/compare/summary";
import type { ReleasePlan } from "../plan";

/** GitHub refuses a body above 65,536 characters. These keep it below, whatever has to be escaped. */
const MAX_CHANGES = 50;
const CHANGELOG_CHARACTERS = 40_000;
const MAX_WITNESSES = 3;

function witnesses({ api }: ReleasePlan): string[] {
  const proven = api?.changes.filter(({ breaks, witness }) => breaks && witness).slice(0, MAX_WITNESSES) ?? [];
  return proven.map(({ witness, compilerError = "" }) => {
    const proof = codeBlock(truncate([...witnessCode(witness), `// error: ${compilerError}`].join("\n"), 1000), "cpp");
    return `This compiles with ${code(api?.from ?? "")}, and no longer does:\n\n${proof}`;
  });
}

function changelogSection({ changelog }: ReleasePlan): string {
  let length = CHANGELOG_CHARACTERS;
  while (codeBlock(truncate(changelog, length)).length > CHANGELOG_CHARACTERS + 100) length >>= 1;
  return changelog && `### Changelog\n\n${codeBlock(truncate(changelog, length), "markdown")}`;
}

export function pullRequestText(plan: ReleasePlan): { title: string; body: string } {
  const { id, version, previous, api, branch, registry } = plan;
  // A folder's path means nothing on another machine.
  const command = `vix-publish release --pr${registry && !isAbsolute(registry) ? ` --registry ${registry}` : ""}`;
  const after = previous ? `, after ${code(previous.name)}` : "";
  const body = [
    `Releases ${code(id)} ${code(version)}${after}.`,
    `Once this is merged, ${code(command)} on ${code(branch)} tags the merged commit as ${code(tagOf(version))} and publishes it. Until then, that command keeps this pull request up to date, and keeps any commit that you add to it.`,
    api && apiSummary(api, MAX_CHANGES),
    ...witnesses(plan),
    changelogSection(plan),
  ];
  return { title: `Release ${version}`, body: body.filter(Boolean).join("\n\n") };
}
