import * as v from "valibot";
import { fail } from "../../core/diagnostics/diagnostic";
import { Commit } from "../../core/formats/version";
import { LIMITS } from "../../core/limits";
import { shellWord } from "../../core/text/text";
import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { GitObject } from "../../io/github/shapes";

const TreeItem = v.object({
  path: v.string(),
  mode: v.string(),
  type: v.string(),
  sha: Commit,
  size: v.optional(v.number()),
});
const TreeListing = v.object({ tree: v.array(TreeItem), truncated: v.boolean() });
const Blob = v.object({ content: v.string(), encoding: v.literal("base64") });
const Parents = v.object({ sha: Commit, parents: v.array(GitObject) });
const Comparison = v.object({ merge_base_commit: GitObject, commits: v.optional(v.array(Parents), []) });

export type TreeItem = v.InferOutput<typeof TreeItem>;
export type Tree = ReadonlyMap<string, TreeItem>;

const MAX_TREES = 60;

export function subtreeOf(item: TreeItem | undefined): string | undefined {
  return item?.type === "tree" ? item.sha : undefined;
}

/** A registry's git objects, through the API, for the review of one pull request. */
export class GitData {
  private readonly trees = new Map<string, Tree>();

  constructor(
    private readonly github: GitHub,
    private readonly registry: string,
    private readonly baseBranch: string,
  ) {}

  async tree(sha: string | undefined): Promise<Tree> {
    const known = sha === undefined ? new Map<string, TreeItem>() : this.trees.get(sha);
    if (known) return known;
    if (this.trees.size >= MAX_TREES) fail("unchecked", "The change touches too many folders to check.", "Split it.");
    const { tree, truncated } = await this.github.get(`/repos/${this.registry}/git/trees/${sha}`, TreeListing);
    const items = new Map(tree.map((item) => [item.path, item]));
    if (truncated || items.size < tree.length) {
      const hint = `In a clone with the pull request checked out: vix-publish registry validate --base ${shellWord(`origin/${this.baseBranch}`)}`;
      fail("unchecked", "GitHub does not list this folder whole.", hint);
    }
    this.trees.set(`${sha}`, items);
    return items;
  }

  async blob(sha: string): Promise<Uint8Array> {
    return Buffer.from((await this.github.get(`/repos/${this.registry}/git/blobs/${sha}`, Blob)).content, "base64");
  }

  /**
   * Where `head` left `base`. GitHub names one such commit, while git merges against all there are. It is the only one
   * if it is the base itself, or if every commit since has one parent.
   */
  async forkPoint(head: string, base: string): Promise<{ commit: string; isOnlyOne: boolean }> {
    const path = `/repos/${this.registry}/compare/${base}...${head}?per_page=${LIMITS.pullRequestCommits}`;
    const comparison = await this.github.get(path, Comparison).catch(refused(404));
    if (comparison instanceof Refusal)
      fail("unchecked", "The branch shares no history with the registry.", "Rebase it.");
    const commit = comparison.merge_base_commit.sha;
    const listed = new Map(comparison.commits.map((one) => [one.sha, one]));
    let at: string | undefined = commit === base ? commit : head;
    for (let steps = 0; at && at !== commit && steps < LIMITS.pullRequestCommits; steps++) {
      const { parents }: v.InferOutput<typeof Parents> =
        listed.get(at) ?? (await this.github.get(`/repos/${this.registry}/git/commits/${at}`, Parents));
      at = parents.length === 1 ? parents[0]?.sha : undefined;
    }
    return { commit, isOnlyOne: at === commit };
  }
}
