// The branch, title and body of the indexer's pull request.

import { code } from "../../core/diagnostics/markdown";
import { count } from "../../core/text/text";
import type { Proposal } from "../submit/proposal";

export interface IndexedVersion {
  id: string;
  version: string;
}

/** What one run of the indexer changes. */
export interface IndexSummary {
  added: IndexedVersion[];
  /** Published versions that gain what follows from their tags. */
  completed: IndexedVersion[];
  /** The packages whose entries gain GitHub's ids. */
  pinned: string[];
}

export function indexBranch({ index, total }: { index: number; total: number }): string {
  return total > 1 ? `index-tags-${index}-of-${total}` : "index-tags";
}

export function isIndexBranch(branch: string): boolean {
  return /^index-tags(-\d+-of-\d+)?$/.test(branch);
}

export function describeIndexing({ added, completed, pinned }: IndexSummary): string {
  const parts = [
    added.length > 0 && count(added.length, "new version"),
    completed.length > 0 && `the rest of ${count(completed.length, "version")}`,
    pinned.length > 0 && `the ids of ${count(pinned.length, "package")}`,
  ];
  return parts.filter(Boolean).join(" and ");
}

export function pullText(summary: IndexSummary): Pick<Proposal, "title" | "body"> {
  const items = [
    ...summary.added.map(({ id, version }) => `- ${code(`${id}@${version}`)}`),
    ...summary.completed.map(({ id, version }) => `- ${code(`${id}@${version}`)}: completed`),
    ...summary.pinned.map((id) => `- ${code(id)}: GitHub's ids`),
  ];
  return {
    title: `registry: index ${describeIndexing(summary) || "tags"}`,
    body: ["Adds what follows from the packages' repositories.", "", ...items].join("\n"),
  };
}

/** What a body lists, for the packages that are `isWanted`. */
export function listedIn(body: string, isWanted: (id: string) => boolean): IndexSummary {
  const summary: IndexSummary = { added: [], completed: [], pinned: [] };
  for (const [, id = "", version, remark] of body.matchAll(/^- `([^`@]+)(?:@([^`]+))?`(:)?/gm)) {
    if (!isWanted(id)) continue;
    if (version) summary[remark ? "completed" : "added"].push({ id, version });
    else summary.pinned.push(id);
  }
  return summary;
}
