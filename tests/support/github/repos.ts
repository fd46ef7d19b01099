import { git, tryGit } from "../git";
import { lacksWorkflowScope } from "./git-data";
import { canPush, json, NOT_FOUND, notAccessible, paginate, type Route, refuse, type Schema } from "./http";
import type { Account, Repo, Token } from "./state";

export function userJson({ id, login, type }: Account): Schema<"simple-user"> {
  return { id, login, type };
}

function repoJson(repo: Repo, token?: Token): Schema<"full-repository"> {
  return {
    id: repo.id,
    name: repo.name,
    full_name: repo.slug,
    owner: userJson(repo.owner),
    fork: repo.parent !== undefined,
    parent: repo.parent && { id: repo.parent.id },
    private: repo.private,
    default_branch: "main",
    has_pull_requests: repo.hasPullRequests,
    permissions: token && { pull: true, push: token.kind !== "installation" && canPush({ token, repo }) },
  };
}

export const repoRoutes: Route[] = [
  ["GET", /^$/, ({ repo, token }) => json<"full-repository">(200, repoJson(repo, token))],
  [
    "POST",
    /^\/forks$/,
    ({ state, repo, token }) => {
      if (!token || token.kind === "installation") return notAccessible(token);
      if (token.kind === "fine-grained" && state.quirks.refuseFineGrainedForks) return notAccessible(token);
      const fork = repo.owner.login === token.login ? repo : state.fork(repo, token.login);
      return json<"full-repository">(202, repoJson(fork, token));
    },
  ],
  [
    "POST",
    /^\/merge-upstream$/,
    (call) => {
      const { repo } = call;
      const target = repo.parent?.resolve("main");
      if (!target || !canPush(call)) return NOT_FOUND;
      if (lacksWorkflowScope(call, target)) {
        return refuse(422, "refusing to allow an OAuth App to create or update workflow without `workflow` scope");
      }
      if (tryGit(repo.gitDir, "merge-base", "--is-ancestor", "main", target) === undefined)
        return refuse(409, "There are merge conflicts");
      git(repo.gitDir, "update-ref", "refs/heads/main", target);
      return json<"merged-upstream">(200, { merge_type: "fast-forward" });
    },
  ],
  [
    "GET",
    /^\/collaborators\/([^/]+)\/permission$/,
    (call) => {
      if (!canPush(call)) return refuse(403, "Must have push access to view collaborator permission.");
      const writes = [call.repo.owner.login, ...call.repo.collaborators].includes(call.params[0] ?? "");
      return json<"repository-collaborator-permission">(200, { permission: writes ? "write" : "read" });
    },
  ],
  [
    "GET",
    /^\/compare\/(\w+)\.\.\.(\w+)$/,
    (call) => {
      const { repo, params } = call;
      const sha = tryGit(repo.gitDir, "merge-base", ...params);
      if (!sha) return refuse(404, "No common ancestor");
      const rows = git(repo.gitDir, "rev-list", "--reverse", "--parents", params.join(".."))
        .split("\n")
        .filter(Boolean);
      const commits = rows
        .map((row) => row.split(" "))
        .map(([id, ...parents]) => ({ sha: id, parents: parents.map((one) => ({ sha: one })) }));
      return json<"commit-comparison">(200, {
        merge_base_commit: { sha },
        total_commits: commits.length,
        commits: paginate(call, commits)[0],
      });
    },
  ],
];
