import * as v from "valibot";
import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { Account } from "../../io/github/shapes";
import { retrying } from "../../io/http";

const MARKER = "<!-- vix-publish review -->";
const Comment = v.object({ id: v.number(), body: v.optional(v.string()), user: v.nullable(Account) });

/** Keeps one comment of ours on a pull request. Anyone can post the marker, so its author has to be us as well. */
export async function keepComment(github: GitHub, registry: string, pull: number, text: string): Promise<void> {
  const body = `${MARKER}\n${text}`;
  const path = `/repos/${registry}/issues/${pull}/comments`;
  await retrying(github.context, github.urlOf(path), async () => {
    const marked = (await github.list(path, Comment)).filter((comment) => comment.body?.startsWith(MARKER));
    // A workflow's token cannot ask who it is. It comments as a bot, which no contributor can.
    const me = marked.length > 0 ? await github.get("/user", Account).catch(refused(403)) : undefined;
    const ours = marked.find(({ user }) => (me instanceof Refusal ? user?.type === "Bot" : user?.id === me?.id));
    if (!ours) await github.call("POST", path, { reply: Comment, body: { body }, once: true });
    else if (ours.body !== body)
      await github.call("PATCH", `/repos/${registry}/issues/comments/${ours.id}`, { reply: Comment, body: { body } });
  });
}
