import type { Entry } from "../core/entry";
import { addRelease, moveEntry, newEntry, withRepoUrl } from "../core/entry-edit";
import { idOf, splitId } from "../core/id";
import { code, codeBlock } from "../core/markdown";
import type { Release } from "../core/release";
import { sameRepo } from "../core/repo-url";
import { tagOf } from "../core/version";
import { editEntry, type Proposal } from "../registry/proposal";
import type { Registry } from "../registry/registry";

export interface PlanInput {
  release: Release;
  repo: Entry["repo"];
  /** The entry that this repository has so far, under this id or another. */
  previous?: Entry;
  notes?: string;
}

export function branchName(action: string, id: string, version: string): string {
  const { namespace, name } = splitId(id);
  return `${action}-${namespace}-${name.replace(/\.{2,}/g, ".")}-${version}`;
}

/** What publishing a release changes, as data. Branch, commit and title are named as the vix CLI names them. */
export function planPublication(registry: Registry, { release, repo, previous, notes }: PlanInput): Proposal {
  const { id, version, snapshot } = release;
  const tag = tagOf(version);
  const renamed = previous && !sameRepo(previous.repo.url, repo.url);
  const move = previous && idOf(previous) !== id ? moveEntry(previous, id) : undefined;
  const start = move?.moved ?? previous ?? newEntry(release, repo);
  const entry = addRelease(renamed ? withRepoUrl(start, repo.url) : start, release, notes);

  const moveTitle = move && `registry: move ${idOf(move.left)} to ${id} and publish ${tag}`;
  const body = [
    `Publishes ${code(id)} ${code(version)}.`,
    move && `The package moves here from ${code(idOf(move.left))} and keeps its versions.`,
    renamed && `Its repository was ${code(previous.repo.url)}.`,
    [`- Repository: ${code(entry.repo.url)}`, `- Tag: ${code(tag)}`, `- Commit: ${code(snapshot.commit)}`].join("\n"),
    notes?.trim() && `### Notes\n\n${codeBlock(notes.trim())}`,
  ];
  return {
    edits: [entry, ...(move ? [move.left] : [])].map((changed) => editEntry(registry, changed)),
    branch: branchName("publish", id, version),
    commitMessage: moveTitle ?? `registry: ${id} ${tag}`,
    title: moveTitle ?? `registry: add ${id} ${tag}`,
    body: body.filter(Boolean).join("\n\n"),
  };
}
