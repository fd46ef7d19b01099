import type { operations } from "@octokit/openapi-types";
import {
  type Answer,
  type Call,
  canPush,
  json,
  NOT_FOUND,
  notAccessible,
  paginate,
  type Route,
  refuse,
  type Schema,
} from "./http";
import { userJson } from "./repos";
import type { Pull, Repo } from "./state";

type Body<Name extends "pulls/create" | "pulls/update" | "pulls/merge" | "issues/create-comment"> = NonNullable<
  NonNullable<operations[Name]["requestBody"]>["content"]["application/json"]
>;

function pullJson(repo: Repo, pull: Pull): Schema<"pull-request"> {
  const { number, title, body, state, draft } = pull;
  return {
    number,
    title,
    state,
    draft,
    body: body || null,
    html_url: `${repo.url}/pull/${number}`,
    merged_at: pull.merged ? "2026-01-01T00:00:00Z" : null,
    updated_at: pull.updatedAt.toISOString(),
    user: userJson(pull.user),
    head: { sha: repo.headOf(pull), ref: pull.headRef, repo: { id: pull.headRepo.id } },
    base: { ref: pull.base },
  };
}

function onPull(handle: (call: Call, pull: Pull) => Answer): (call: Call) => Answer {
  return (call) => {
    const pull = call.repo.pulls[Number(call.params[0]) - 1];
    return pull ? handle(call, pull) : NOT_FOUND;
  };
}

function list(call: Call): Answer {
  const wanted = call.url.searchParams.get("state") ?? "open";
  const head = call.url.searchParams.get("head");
  const filters = head?.includes(":") && !call.state.quirks.ignoreHeadFilter;
  const pulls = call.repo.pulls.filter(
    (pull) =>
      ["all", pull.state].includes(wanted) && (!filters || head === `${pull.headRepo.owner.login}:${pull.headRef}`),
  );
  const [page, headers] = paginate(call, pulls.toReversed());
  return json<"pull-request">(
    200,
    page.map((pull) => pullJson(call.repo, pull)),
    headers,
  );
}

function create(call: Call): Answer {
  const { state, repo, token } = call;
  const { head, base, title, body, maintainer_can_modify = true } = call.body as Body<"pulls/create">;
  if (!token || (token.kind !== "classic" && !canPush(call))) return notAccessible(token);
  const [owner, ref = ""] = head.includes(":") ? head.split(":") : [repo.owner.login, head];
  const headRepo = state.repos.find((one) => (one === repo || one.parent === repo) && one.owner.login === owner);
  const invalid = (error: object) =>
    refuse(422, "Validation Failed", [{ resource: "PullRequest", code: "custom", ...error }]);
  if (!headRepo?.resolve(`refs/heads/${ref}`)) return invalid({ field: "head", code: "invalid" });
  if (headRepo.resolve(`refs/heads/${ref}`) === repo.resolve(base))
    return invalid({ message: `No commits between ${base} and ${head}` });
  if (maintainer_can_modify && headRepo.owner.type === "Organization" && headRepo !== repo)
    return invalid({ field: "fork_collab" });
  if (repo.pulls.some((pull) => pull.state === "open" && pull.headRepo === headRepo && pull.headRef === ref)) {
    return invalid({ message: `A pull request already exists for ${head}.` });
  }
  if ((body?.length ?? 0) > 65_536) return invalid({ message: "body is too long (maximum is 65536 characters)" });
  return json<"pull-request">(
    201,
    pullJson(repo, state.openPull(repo, token.login, headRepo, ref, { title, body, base })),
  );
}

function update(call: Call, pull: Pull): Answer {
  if (call.token?.login !== pull.user.login && !canPush(call)) return notAccessible(call.token);
  const { title = pull.title, body = pull.body, state } = call.body as Body<"pulls/update">;
  Object.assign(pull, { title, body });
  if (state === "closed") call.repo.close(pull);
  return json<"pull-request">(200, pullJson(call.repo, pull));
}

function merge(call: Call, pull: Pull): Answer {
  const { sha, merge_method } = call.body as Body<"pulls/merge">;
  if (!canPush(call)) return notAccessible(call.token);
  if (merge_method !== "squash") return refuse(405, "Merge commits are not allowed on this repository.");
  if (sha && sha !== call.repo.headOf(pull))
    return refuse(409, "Head branch was modified. Review and try the merge again.");
  const commit = pull.state === "open" && !pull.draft && call.repo.merge(pull);
  return commit
    ? json<"pull-request-merge-result">(200, { merged: true, sha: commit })
    : refuse(405, "Pull Request is not mergeable");
}

function commentJson(repo: Repo, { id, user, body }: Pull["comments"][number]): Schema<"issue-comment"> {
  return {
    id,
    body,
    user: userJson(user),
    author_association: repo.collaborators.includes(user.login) ? "COLLABORATOR" : "NONE",
  };
}

function listComments(call: Call, pull: Pull): Answer {
  const [page, headers] = paginate(call, pull.comments);
  return json<"issue-comment">(
    200,
    page.map((comment) => commentJson(call.repo, comment)),
    headers,
  );
}

function addComment({ state, repo, token, body }: Call, pull: Pull): Answer {
  if (!token) return notAccessible(token);
  const comment = {
    id: state.nextId(),
    user: state.account(token.login),
    body: (body as Body<"issues/create-comment">).body,
  };
  pull.comments.push(comment);
  return json<"issue-comment">(201, commentJson(repo, comment));
}

function editComment(call: Call): Answer {
  const comment = call.repo.pulls.flatMap((pull) => pull.comments).find(({ id }) => id === Number(call.params[0]));
  if (!comment) return NOT_FOUND;
  if (call.token?.login !== comment.user.login && !canPush(call)) return notAccessible(call.token);
  comment.body = (call.body as Body<"issues/create-comment">).body;
  return json<"issue-comment">(200, commentJson(call.repo, comment));
}

export const pullRoutes: Route[] = [
  ["GET", /^\/pulls$/, list],
  ["POST", /^\/pulls$/, create],
  ["GET", /^\/pulls\/(\d+)$/, onPull(({ repo }, pull) => json<"pull-request">(200, pullJson(repo, pull)))],
  ["PATCH", /^\/pulls\/(\d+)$/, onPull(update)],
  ["PUT", /^\/pulls\/(\d+)\/merge$/, onPull(merge)],
  ["GET", /^\/issues\/(\d+)\/comments$/, onPull(listComments)],
  ["POST", /^\/issues\/(\d+)\/comments$/, onPull(addComment)],
  ["PATCH", /^\/issues\/comments\/(\d+)$/, editComment],
];
