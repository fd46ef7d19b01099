import { rmSync } from "node:fs";
import { join } from "node:path";
import type { operations } from "@octokit/openapi-types";
import { git, gitBytes, tryGit } from "../git";
import { type Answer, type Call, canPush, json, NOT_FOUND, notAccessible, type Route, refuse } from "./http";

type Body<Name extends "git/create-tree" | "git/create-commit" | "git/create-ref" | "git/update-ref"> =
  operations[Name]["requestBody"]["content"]["application/json"];

/** Without the scope, a workflow file may enter a repository only if a branch there has it already. */
export function lacksWorkflowScope({ repo, token }: Call, commit: string): boolean {
  if (token?.scopes.includes("workflow")) return false;
  const workflows = (revision: string) =>
    git(repo.gitDir, "ls-tree", "-r", revision, ".github/workflows").split("\n").filter(Boolean);
  const wanted = workflows(commit);
  if (wanted.length === 0) return false;
  const known = git(repo.gitDir, "for-each-ref", "--format=%(refname)", "refs/heads").split("\n").flatMap(workflows);
  return wanted.some((row) => !known.includes(row));
}

function writing(handle: (call: Call) => Answer): (call: Call) => Answer {
  return (call) => {
    if (!canPush(call)) return call.token?.kind === "classic" ? NOT_FOUND : notAccessible(call.token);
    return call.repo.unreadyReads > 0 ? refuse(409, "Git Repository is empty.") : handle(call);
  };
}

function setRef(call: Call, ref: string, sha: string, status: number): Answer {
  const { repo, state } = call;
  const behind = state.quirks.refuseBehindForks && repo.parent && repo.parent.resolve("main") !== repo.resolve("main");
  if (behind || lacksWorkflowScope(call, sha)) return NOT_FOUND;
  if (tryGit(repo.gitDir, "update-ref", ref, sha) === undefined) return refuse(422, "Reference update failed");
  const upstream = repo.parent ?? repo;
  for (const pull of upstream.pulls.filter((one) => one.headRepo === repo && `refs/heads/${one.headRef}` === ref)) {
    if (pull.state === "open" && sha === upstream.resolve(pull.base)) upstream.close(pull);
  }
  return json<"git-ref">(status, { ref, object: { type: "commit", sha } });
}

function getRef({ repo, params }: Call): Answer {
  if (repo.unreadyReads > 0) return repo.unreadyReads-- % 2 ? NOT_FOUND : refuse(409, "Git Repository is empty.");
  const ref = `refs/${params[0]}`;
  const sha = repo.resolve(ref);
  return sha ? json<"git-ref">(200, { ref, object: { type: "commit", sha } }) : NOT_FOUND;
}

function createRef(call: Call): Answer {
  const { ref, sha } = call.body as Body<"git/create-ref">;
  return call.repo.resolve(ref) ? refuse(422, "Reference already exists") : setRef(call, ref, sha, 201);
}

function updateRef(call: Call): Answer {
  const { sha, force } = call.body as Body<"git/update-ref">;
  const ref = `refs/${call.params[0]}`;
  if (!call.repo.resolve(ref)) return refuse(422, "Reference does not exist");
  const forward = tryGit(call.repo.gitDir, "merge-base", "--is-ancestor", ref, sha) !== undefined;
  return forward || force ? setRef(call, ref, sha, 200) : refuse(422, "Update is not a fast forward");
}

function getCommit({ repo, params: [sha = ""] }: Call): Answer {
  const [tree, ...parents] = tryGit(repo.gitDir, "log", "-1", "--format=%T %P", sha)?.split(" ") ?? [];
  return tree
    ? json<"git-commit">(200, { sha, tree: { sha: tree }, parents: parents.map((id) => ({ sha: id })) })
    : NOT_FOUND;
}

function createCommit({ repo, body, state }: Call): Answer {
  const { message, tree, parents = [] } = body as Body<"git/create-commit">;
  // Each call is at another second, so that the same request gives another commit, as on GitHub.
  const env = { GIT_COMMITTER_DATE: `${1_700_000_000 + state.nextId()} +0000` };
  const args = ["commit-tree", tree, ...parents.flatMap((parent) => ["-p", parent]), "-m", message];
  return json<"git-commit">(201, { sha: gitBytes(repo.gitDir, args, { env }).toString().trim() });
}

function getTree({ repo, params: [revision = ""] }: Call): Answer {
  const listing = tryGit(repo.gitDir, "ls-tree", "-z", "-l", revision);
  if (listing === undefined) return NOT_FOUND;
  const tree = [...listing.matchAll(/(\d+) (\w+) (\w+) +(\S+)\t([^\0]+)/g)].map(([, mode, type, sha, size, path]) => {
    return { mode, type, sha, path, size: type === "blob" ? Number(size) : undefined };
  });
  return json<"git-tree">(200, { sha: git(repo.gitDir, "rev-parse", `${revision}^{tree}`), tree, truncated: false });
}

function createTree({ repo, body }: Call): Answer {
  const { base_tree, tree } = body as Body<"git/create-tree">;
  const env = { GIT_INDEX_FILE: join(repo.gitDir, "scratch-index") };
  const run = (args: string[], input?: string) => gitBytes(repo.gitDir, args, { env, input }).toString().trim();
  rmSync(env.GIT_INDEX_FILE, { force: true });
  if (base_tree) run(["read-tree", base_tree]);
  const rows = tree.map(
    ({ path, mode, sha, content }) => `${mode} ${sha ?? run(["hash-object", "-w", "--stdin"], content)}\t${path}\n`,
  );
  run(["update-index", "--index-info"], rows.join(""));
  return json<"git-tree">(201, { sha: run(["write-tree"]) });
}

function getBlob({ repo, params: [sha = ""] }: Call): Answer {
  const bytes = gitBytes(repo.gitDir, ["cat-file", "blob", sha]);
  return json<"blob">(200, {
    sha,
    size: bytes.length,
    encoding: "base64",
    content: bytes.toString("base64").replace(/.{1,60}/g, "$&\n"),
  });
}

export const gitDataRoutes: Route[] = [
  ["GET", /^\/git\/ref\/(.+)$/, getRef],
  ["POST", /^\/git\/refs$/, writing(createRef)],
  ["PATCH", /^\/git\/refs\/(.+)$/, writing(updateRef)],
  ["GET", /^\/git\/commits\/(\w+)$/, getCommit],
  ["POST", /^\/git\/commits$/, writing(createCommit)],
  ["GET", /^\/git\/trees\/(\w+)$/, getTree],
  ["POST", /^\/git\/trees$/, writing(createTree)],
  ["GET", /^\/git\/blobs\/(\w+)$/, getBlob],
];
