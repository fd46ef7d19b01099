// The change to the registry that publishes a version, and the text of its pull request.

import { code, codeBlock } from "../../core/diagnostics/markdown";
import { addRelease, moveEntry, newEntry, withIds, withRepoUrl } from "../../core/entry/edit";
import type { Entry } from "../../core/entry/entry";
import { idOf, splitId } from "../../core/formats/id";
import { sameRepo } from "../../core/formats/repo-url";
import { tagOf } from "../../core/formats/version";
import type { RepoIdentity } from "../../core/rules/evidence";
import type { Release } from "../../core/rules/release";
import type { Assessment } from "../../cpp/api/compare/bump";
import { apiSummary } from "../../cpp/api/compare/summary";
import type { Registry } from "../../registry/registry";
import { editEntry, type Proposal } from "../../registry/submit/proposal";

export interface PlanInput {
  release: Release;
  repo: Entry["repo"];
  /** The entry that this repository has so far, under this id or another. */
  previous?: Entry;
  notes?: string;
  api?: Assessment;
  /** Where the entry is to carry GitHub's ids. */
  identity?: RepoIdentity;
}

const MAX_CHANGES = 10;

export function branchName(action: string, id: string, version: string): string {
  const { namespace, name } = splitId(id);
  return `${action}-${namespace}-${name.replace(/\.{2,}/g, ".")}-${version}`;
}

function notesSection(notes: string | undefined): string | undefined {
  return notes?.trim() && `### Notes\n\n${codeBlock(notes.trim())}`;
}

/** The words of a pull request's title and body, before the package's name. */
const ROW_CHANGES = {
  add: ["add", "Publishes"],
  notes: ["add notes to", "Adds notes to"],
  complete: ["complete", "Adds what follows from its tag to"],
} as const;

/** A change for one row of an entry. It takes the branch of that version, and so the place of its pull request. */
export function planRow(
  registry: Registry,
  entry: Entry,
  { kind, version, notes }: { kind: keyof typeof ROW_CHANGES; version: string; notes?: string },
): Proposal {
  const id = idOf(entry);
  const [verb, opening] = ROW_CHANGES[kind];
  const title = `registry: ${verb} ${id} ${tagOf(version)}`;
  const body = [`${opening} ${code(id)} ${code(version)}.`, notesSection(notes)];
  const branch = branchName("publish", id, version);
  return {
    edits: [editEntry(registry, entry)],
    branch,
    commitMessage: title,
    title,
    body: body.filter(Boolean).join("\n\n"),
  };
}

/** What publishing a release changes, as data. Branch, commit and title are named as the vix CLI names them. */
export function planPublication(registry: Registry, input: PlanInput): Proposal {
  const { release, repo, previous, notes, api, identity } = input;
  const { id, version, snapshot } = release;
  const tag = tagOf(version);
  const renamed = previous && !sameRepo(previous.repo.url, repo.url);
  const move = previous && idOf(previous) !== id ? moveEntry(previous, id) : undefined;
  const start = move?.moved ?? previous ?? newEntry(release, repo);
  const located = renamed ? withRepoUrl(start, repo.url) : start;
  // Ids that are there stay, so that the rules can compare them, unless a maintainer is asked about the address anyway.
  const pins = identity && (renamed || located.repo.id === undefined);
  const entry = addRelease(pins ? withIds(located, identity) : located, release, notes);

  const moveTitle = move && `registry: move ${idOf(move.left)} to ${id} and publish ${tag}`;
  const body = [
    `Publishes ${code(id)} ${code(version)}.`,
    move && `The package moves here from ${code(idOf(move.left))} and keeps its versions.`,
    renamed && `Its repository was ${code(previous.repo.url)}.`,
    [`- Repository: ${code(entry.repo.url)}`, `- Tag: ${code(tag)}`, `- Commit: ${code(snapshot.commit)}`].join("\n"),
    api && apiSummary(api, MAX_CHANGES),
    snapshot.api?.capped && `The API document is over its cap, so ${snapshot.api.capped}.`,
    notesSection(notes),
  ];
  return {
    edits: [entry, ...(move ? [move.left] : [])].map((changed) => editEntry(registry, changed)),
    branch: branchName("publish", id, version),
    commitMessage: moveTitle ?? `registry: ${id} ${tag}`,
    title: moveTitle ?? `registry: add ${id} ${tag}`,
    body: body.filter(Boolean).join("\n\n"),
  };
}
