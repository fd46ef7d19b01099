// The gate's one comment on a pull request. It is also the gate's only memory, and how `--wait` learns the verdict.

import * as v from "valibot";
import type { Diagnostic, Verdict } from "../../core/diagnostics/diagnostic";
import { code, diagnosticList } from "../../core/diagnostics/markdown";
import { shortCommit } from "../../core/formats/commit";
import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { Account, type PullRequest } from "../../io/github/shapes";
import { retrying } from "../../io/http";

const MARKER = "<!-- vix-publish review -->";
const HEADLINES: Record<Verdict, string> = { accept: "Accepted", maintainer: "Needs a maintainer", reject: "Rejected" };
const INCOMPLETE = "Not reviewed";
/** The gate's comment is among the first, and anyone can add thousands. */
const MAX_PAGES = 3;

const Comment = v.object({
  id: v.number(),
  body: v.optional(v.string(), ""),
  user: v.nullable(Account),
  author_association: v.optional(v.string(), ""),
});
export type Comment = v.InferOutput<typeof Comment>;

export interface Review {
  number: number;
  url: string;
  /** The head commit that was judged. */
  commit: string;
  verdict: Verdict;
  merged: boolean;
  findings: Diagnostic[];
  /** What went wrong in reviewing or merging, as opposed to what is wrong with the pull request. */
  faults: Diagnostic[];
}

export function reviewMarkdown({ verdict, merged, commit, findings, faults }: Review): string {
  const outcome = faults.length > 0 && verdict !== "accept" ? INCOMPLETE : HEADLINES[verdict];
  const headline = `**${merged ? "Merged" : outcome}** at ${code(shortCommit(commit))}`;
  return [headline, diagnosticList([...faults, ...findings])].filter(Boolean).join("\n\n");
}

function settledLine(commit: string): string {
  return `<!-- settled ${commit} -->`;
}

/** A verdict that another look would not change, unless the registry or a repository has. */
function isSettled({ verdict, findings, faults }: Review): boolean {
  return verdict !== "accept" && faults.length === 0 && !findings.some(({ code }) => code === "unchecked");
}

/** The comments that look like the gate's. Anyone can post the marker, so the caller has to check who did. */
export async function markedComments(github: GitHub, registry: string, pull: number): Promise<Comment[]> {
  const comments = await github.list(`/repos/${registry}/issues/${pull}/comments`, Comment, {}, MAX_PAGES);
  return comments.filter(({ body }) => body.startsWith(MARKER));
}

/** The verdict that a comment gives on a commit, and its first reason. */
export function readVerdict({ body }: Comment, commit: string): { verdict: Verdict; reason: string } | undefined {
  const headline = body.split(/\r?\n/)[1];
  const verdicts = Object.keys(HEADLINES) as Verdict[];
  const verdict = verdicts.find((one) => headline === `**${HEADLINES[one]}** at ${code(shortCommit(commit))}`);
  const [, name, message = "", hint = ""] = /\*\* `([\w-]+)`.*\s+`{3,}text\r?\n(.*)\r?\n(.*)/.exec(body) ?? [];
  return verdict && { verdict, reason: name ? `${message} (${name}) ${hint}` : "" };
}

/** The gate's own comments in one registry. */
export class GateComments {
  private me?: Account | Refusal;

  constructor(
    private readonly github: GitHub,
    private readonly registry: string,
  ) {}

  private async find(pull: number): Promise<Comment | undefined> {
    const marked = await markedComments(this.github, this.registry, pull);
    // A workflow's token cannot ask who it is. It comments as a bot, which no contributor can.
    if (marked.length > 0) this.me ??= await this.github.get("/user", Account).catch(refused(401, 403));
    const { me } = this;
    return marked.find(({ user }) => (me instanceof Refusal ? user?.type === "Bot" : user?.id === me?.id));
  }

  async hasSettled({ number, head }: PullRequest): Promise<boolean> {
    return (await this.find(number))?.body.endsWith(`\n${settledLine(head.sha)}`) ?? false;
  }

  /** Writes the comment, or brings it up to date. */
  async keep(review: Review): Promise<void> {
    const { github, registry } = this;
    const body = `${MARKER}\n${reviewMarkdown(review)}${isSettled(review) ? `\n\n${settledLine(review.commit)}` : ""}`;
    const path = `/repos/${registry}/issues/${review.number}/comments`;
    await retrying(github.context, github.urlOf(path), async () => {
      const ours = await this.find(review.number);
      if (!ours) await github.call("POST", path, { reply: Comment, body: { body }, once: true });
      else if (ours.body !== body)
        await github.call("PATCH", `/repos/${registry}/issues/comments/${ours.id}`, { reply: Comment, body: { body } });
    });
  }
}
