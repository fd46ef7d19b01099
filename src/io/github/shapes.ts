import * as v from "valibot";
import { githubRepo } from "../../core/formats/repo-url";
import { Commit } from "../../core/formats/version";

// The fields of GitHub's answers that we use. Values that go back into an address are held to their form.

const Slug = v.pipe(
  v.string(),
  v.check((slug) => githubRepo(slug) !== undefined),
);

export const Anything = v.unknown();
export const GitObject = v.object({ sha: Commit });
export const GitRef = v.object({ object: GitObject });
export const GitCommit = v.object({ sha: Commit, tree: GitObject, parents: v.array(GitObject) });

export const Account = v.object({ id: v.number(), login: v.string(), type: v.string() });
export type Account = v.InferOutput<typeof Account>;

export const Repository = v.object({
  id: v.number(),
  full_name: Slug,
  owner: Account,
  default_branch: v.string(),
  private: v.optional(v.boolean()),
  parent: v.optional(v.object({ id: v.number() })),
  archived: v.optional(v.boolean()),
  permissions: v.optional(v.object({ push: v.boolean() })),
  has_pull_requests: v.optional(v.boolean()),
  pull_request_creation_policy: v.optional(v.string()),
});
export type Repository = v.InferOutput<typeof Repository>;

export const PullRequest = v.object({
  number: v.number(),
  html_url: v.string(),
  state: v.string(),
  title: v.string(),
  body: v.nullable(v.string()),
  draft: v.optional(v.boolean()),
  merged_at: v.nullable(v.string()),
  updated_at: v.optional(v.string()),
  user: v.nullable(Account),
  head: v.object({ sha: Commit, ref: v.string(), repo: v.nullable(v.object({ id: v.number() })) }),
  base: v.object({ ref: v.string() }),
});
export type PullRequest = v.InferOutput<typeof PullRequest>;

/** A branch name as part of an address: its slashes stay. */
export function refPath(branch: string): string {
  return branch.split("/").map(encodeURIComponent).join("/");
}
