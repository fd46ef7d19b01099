import * as v from "valibot";
import { fail } from "../../core/diagnostics/diagnostic";
import { Commit } from "../../core/formats/version";
import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { GitObject } from "../../io/github/shapes";
import type { ChangedFile } from "./judge-files";

const Item = v.object({
  path: v.string(),
  mode: v.string(),
  type: v.string(),
  sha: Commit,
  size: v.optional(v.number()),
});
const Tree = v.object({ tree: v.array(Item), truncated: v.boolean() });
const Blob = v.object({ content: v.string(), encoding: v.literal("base64") });
const Comparison = v.object({ merge_base_commit: GitObject });

type Item = v.InferOutput<typeof Item>;

const MOST_TREES = 60;

/**
 * Reads what a commit changes by comparing git trees. Unlike the list of a pull request's files, trees are pinned to
 * their commit and have the modes, so a push during the review can hide nothing.
 */
export class PullFiles {
  private readonly trees = new Map<string, Map<string, Item>>();

  constructor(
    private readonly github: GitHub,
    private readonly registry: string,
  ) {}

  async changedBy(head: string, base: string): Promise<ChangedFile[]> {
    const path = `/repos/${this.registry}/compare/${base}...${head}?per_page=1`;
    const comparison = await this.github.get(path, Comparison).catch(refused(404));
    if (comparison instanceof Refusal)
      fail("unchecked", "The branch shares no history with the registry.", "Rebase it.");
    return this.compare("", comparison.merge_base_commit.sha, head, base);
  }

  private async tree(sha: string | undefined): Promise<Map<string, Item>> {
    const known = sha === undefined ? new Map<string, Item>() : this.trees.get(sha);
    if (known) return known;
    if (this.trees.size >= MOST_TREES) fail("unchecked", "The change touches too many folders to check.", "Split it.");
    const { tree, truncated } = await this.github.get(`/repos/${this.registry}/git/trees/${sha}`, Tree);
    const items = new Map(tree.map((item) => [item.path, item]));
    if (truncated || items.size < tree.length) {
      fail(
        "unchecked",
        "GitHub does not list this folder whole.",
        "Judge a checkout with: vix-publish registry validate --base main",
      );
    }
    this.trees.set(`${sha}`, items);
    return items;
  }

  /** The changes from `fork` to `head` below one folder. `base` tells which of them are stale, or already made. */
  private async compare(folder: string, fork?: string, head?: string, base?: string): Promise<ChangedFile[]> {
    const [forked, proposed, current] = [await this.tree(fork), await this.tree(head), await this.tree(base)];
    const same = (a?: Item, b?: Item): boolean => a?.sha === b?.sha && a?.mode === b?.mode;
    const subtree = (item?: Item): string | undefined => (item?.type === "tree" ? item.sha : undefined);
    const files: ChangedFile[] = [];
    for (const name of new Set([...forked.keys(), ...proposed.keys()])) {
      const [was, is, now] = [forked.get(name), proposed.get(name), current.get(name)];
      if (same(was, is) || same(now, is)) continue;
      const path = folder + name;
      if (subtree(was) || subtree(is))
        files.push(...(await this.compare(`${path}/`, subtree(was), subtree(is), subtree(now))));
      const file = subtree(is) ? undefined : is;
      if (!file && (!was || subtree(was))) continue;
      const content = file && { mode: file.mode, size: file.size ?? 0, read: () => this.blob(file.sha) };
      files.push({ path, content, stale: !same(was, now) });
    }
    return files;
  }

  private async blob(sha: string): Promise<Uint8Array> {
    return Buffer.from((await this.github.get(`/repos/${this.registry}/git/blobs/${sha}`, Blob)).content, "base64");
  }
}
