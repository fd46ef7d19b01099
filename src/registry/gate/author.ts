// Whether a pull request's author has the right to its hand edits.

import * as v from "valibot";
import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { ownerOf, parseRepoUrl } from "../../core/formats/repo-url";
import type { HandEdit } from "../../core/rules/hand-edits";
import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { Account, Anything, Repository } from "../../io/github/shapes";

const MAX_REFUSED = 5;
const Permission = v.object({ permission: v.string() });

async function isOrMemberOf(github: GitHub, author: Account, owner: string): Promise<boolean> {
  if (owner.toLowerCase() === author.login.toLowerCase()) return true;
  const path = `/orgs/${owner}/public_members/${encodeURIComponent(author.login)}`;
  return !((await github.get(path, Anything).catch(refused(404))) instanceof Refusal);
}

/** A repository that is gone leaves its owner's pinned id, or else just a name, which is trusted only to yank. */
async function ownsGoneRepository(github: GitHub, author: Account, { repo, isYank }: HandEdit): Promise<boolean> {
  const owner = ownerOf(repo.url) ?? "";
  if (repo.ownerId === undefined) return isYank && isOrMemberOf(github, author, owner);
  if (repo.ownerId === author.id) return true;
  const account = await github.get(`/users/${owner}`, Account).catch(refused(404));
  return !(account instanceof Refusal) && account.id === repo.ownerId && isOrMemberOf(github, author, owner);
}

/** Owners are compared by id, which survives a rename. */
async function actsForOwner(github: GitHub, author: Account, edit: HandEdit): Promise<boolean> {
  const slug = parseRepoUrl(edit.repo.url)?.slug;
  if (edit.repo.ownerId === author.id && edit.isYank) return true;
  if (!slug || edit.ownerIsInDoubt) return false;
  if (edit.isGone) return ownsGoneRepository(github, author, edit);
  const repository = await github.get(`/repos/${slug}`, Repository).catch(refused(403, 404, 451));
  if (repository instanceof Refusal) return ownsGoneRepository(github, author, edit);
  const { owner } = repository;
  if ((edit.repo.ownerId ?? owner.id) !== owner.id) return false;
  return owner.id === author.id || (owner.type === "Organization" && isOrMemberOf(github, author, owner.login));
}

export async function isMaintainer(github: GitHub, registry: string, author: Account): Promise<boolean> {
  const path = `/repos/${registry}/collaborators/${encodeURIComponent(author.login)}/permission`;
  const answer = await github.get(path, Permission).catch(refused(401, 403, 404));
  return !(answer instanceof Refusal) && ["admin", "write"].includes(answer.permission);
}

/** The findings for the hand edits that this author has no right to. A deleted account has no rights. */
export async function checkAuthor(
  github: GitHub,
  registry: string,
  author: Account | null,
  edits: readonly HandEdit[],
): Promise<Diagnostic[]> {
  const findings: Diagnostic[] = [];
  for (const edit of edits) {
    // Each costs requests, and one that fails is enough to stop the merge.
    if (findings.length < MAX_REFUSED && !(author && (await actsForOwner(github, author, edit))))
      findings.push(edit.finding);
  }
  return findings.length > 0 && author && (await isMaintainer(github, registry, author)) ? [] : findings;
}
