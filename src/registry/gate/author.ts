import * as v from "valibot";
import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl } from "../../core/formats/repo-url";
import type { HandEdit } from "../../core/rules/hand-edits";
import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { type Account, Anything, Repository } from "../../io/github/shapes";

const Permission = v.object({ permission: v.string() });

/** Owners are compared by id, which survives a rename. Only a repository that is gone leaves just the name. */
async function speaksFor(github: GitHub, author: Account, repoUrl: string): Promise<boolean> {
  const { slug, owner } = parseRepoUrl(repoUrl) ?? {};
  if (!slug) return false;
  const repository = await github.get(`/repos/${slug}`, Repository).catch(refused(403, 404, 451));
  const isGone = repository instanceof Refusal;
  if (isGone ? owner === author.login.toLowerCase() : repository.owner.id === author.id) return true;
  if (!isGone && repository.owner.type !== "Organization") return false;
  const path = `/orgs/${isGone ? owner : repository.owner.login}/public_members/${encodeURIComponent(author.login)}`;
  return !((await github.get(path, Anything).catch(refused(404))) instanceof Refusal);
}

async function isMaintainer(github: GitHub, registry: string, author: Account): Promise<boolean> {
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
  for (const { repoUrl, finding } of edits) {
    if (!author || !(await speaksFor(github, author, repoUrl))) findings.push(finding);
  }
  return findings.length > 0 && author && (await isMaintainer(github, registry, author)) ? [] : findings;
}
