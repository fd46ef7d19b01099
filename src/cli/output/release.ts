// What `release` shows: its plan, and how it ended.

import type { ReleasePlan } from "../../author/release/plan";
import type { Released } from "../../author/release/release";
import { code, diagnosticList } from "../../core/diagnostics/markdown";
import { shortCommit } from "../../core/formats/commit";
import { tagOf } from "../../core/formats/version";
import { count } from "../../core/text/text";
import { tally } from "../../cpp/api/compare/bump";
import type { Context } from "../../io/context";
import type { Outcome } from "../command";
import { breakingLines } from "./api-changes";
import { publicationOutcome } from "./publication";
import { type Line, styled, success } from "./style";

function stepsOf(plan: ReleasePlan): string[] {
  const { id, version, remote, branch, registry, base, edits, unpushed, startsAt } = plan;
  const tag = tagOf(version);
  const files = new Intl.ListFormat("en-GB").format(edits.keys());
  const edit = edits.size > 0 ? [`Set the version in ${files}, and commit`] : [];
  const push = `Push ${branch} and ${tag} to ${remote}, together`;
  const publish = `Publish ${id}@${version}${registry ? ` to ${registry}` : ""}`;
  const along = unpushed ? `, with your ${count(unpushed, "unpushed commit")}` : "";
  return {
    commit: [...edit, `Tag ${tag}`, push, publish],
    propose: [...edit, `Push a branch to ${remote}, and open or update its pull request into ${branch}${along}`],
    tag: [`Tag the merged commit ${shortCommit(base)} as ${tag}`, `Push ${tag} to ${remote}`, publish],
    push: [push, publish],
    publish: [publish],
  }[startsAt];
}

function history({ previous, api }: ReleasePlan): string {
  const after = previous ? `, after ${previous.isCanonical ? previous.version : previous.name}` : "";
  if (!api) return after;
  return api.from === previous?.version ? `${after}: ${tally(api)}` : `${after}. Since ${api.from}: ${tally(api)}`;
}

export function planLines(plan: ReleasePlan): Line[] {
  const { id, version, api, startsAt } = plan;
  const isNew = startsAt === "commit" || startsAt === "propose";
  return [
    "",
    ...(api ? breakingLines(api) : []),
    [styled("bold", `${isNew ? "Release" : "Finish the release of"} ${id} ${version}`), history(plan)],
    ...stepsOf(plan).map((step, at) => `  ${at + 1}. ${step}`),
    "",
  ];
}

export function releaseOutcome(context: Context, released: Released, isJson?: boolean): Outcome {
  if (released.kind === "unchanged") {
    const { id, previous } = released;
    const fields = { status: "unchanged", package: id };
    return { json: { ...fields, previous }, lines: [success(`Nothing to release since ${previous}`)], outputs: fields };
  }
  const { plan } = released;
  const previous = plan.previous?.version ?? null;
  if (released.kind === "published") {
    const outcome = publicationOutcome(context, released.publication, isJson);
    return { ...outcome, json: { ...outcome.json, previous } };
  }
  const version = released.kind === "proposed" ? released.pull.version : plan.version;
  const spec = `${plan.id}@${version}`;
  const outcome = (status: string, lines: Line[], more: object, link?: string): Outcome => ({
    json: { status, package: plan.id, version, tag: tagOf(version), previous, ...more },
    lines,
    outputs: { status, package: plan.id, version, ...(link && { "pull-request": link }) },
    summary: [`### ${code(spec)}: ${status}`, link, diagnosticList(context.report.diagnostics)]
      .filter(Boolean)
      .join("\n\n"),
  });
  if (released.kind === "planned")
    return outcome("ready", [...planLines(plan), success("This was a dry run.")], { steps: stepsOf(plan) });
  if (released.kind === "tagged")
    return outcome("tagged", [success(`Tagged ${spec}. The registry's indexer will list it.`)], { commit: plan.base });
  const { status, url, branch } = released.pull;
  const link = styled("cyan", url);
  return status === "manual"
    ? outcome(status, [[`Open the pull request for ${spec}: `, link]], { branch, compareUrl: url }, url)
    : outcome(status, [success(`Proposed ${spec}: `, link)], { branch, pullRequest: url }, url);
}
