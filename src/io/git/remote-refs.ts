import { asFailure, fail } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl, sameRepo } from "../../core/formats/repo-url";
import type { Refs } from "../../core/rules/tags";
import type { Context } from "../context";
import { type Reply, readBody, retrying, send, Transient, USER_AGENT } from "../http";
import { publicUrl, reachableUrl } from "../settings";
import { gitRemote } from "./program";
import { lsRefsRequest, parsePackets, parseRefs } from "./wire-protocol";

// GitHub has refused agents that do not start with "git/".
const GIT_HEADERS = { "user-agent": `git/2.0 (${USER_AGENT})` };
const ADVERTISEMENT = "/info/refs?service=git-upload-pack";

function notPublic(url: string): never {
  const slug = parseRepoUrl(url)?.slug;
  const remedy = slug ? `make it public: gh repo edit ${slug} --visibility public` : "your access to it.";
  return fail("repo-not-public", `${url} is private or does not exist.`, `Check the address, or ${remedy}`);
}

async function readRefs(reply: Reply): Promise<Refs> {
  if (reply.status !== 200) throw new Transient(`the server answered ${reply.status}`);
  const lines = parsePackets(await readBody(reply));
  const refs = lines && parseRefs(lines);
  if (!refs) throw new Transient("the answer is not a list of git refs");
  return refs;
}

/** Asks GitHub as a stranger would, over git's smart HTTP: one request, no token, no API quota and no git program. */
export function listPublicRefs(context: Context, url: string, prefixes: readonly string[]): Promise<Refs> {
  const base = reachableUrl(context.settings, url);
  const ask = (): Promise<Refs> => {
    const headers = {
      ...GIT_HEADERS,
      "git-protocol": "version=2",
      "content-type": "application/x-git-upload-pack-request",
    };
    const body = lsRefsRequest(prefixes);
    const request = { url: `${base}/git-upload-pack`, method: "POST", headers, body, redirect: "manual" } as const;
    return send(context, { ...request, once: true }, (reply) =>
      reply.status === 401 ? notPublic(url) : readRefs(reply),
    );
  };
  // The version 0 advertisement lists every ref, but any server gives it and it survives a redirect.
  const askPlainly = (): Promise<Refs> =>
    send(context, { url: base + ADVERTISEMENT, headers: GIT_HEADERS, once: true }, async (reply) => {
      if ([401, 403, 404, 410, 451].includes(reply.status)) notPublic(url);
      const final = publicUrl(context.settings, reply.url.replace(ADVERTISEMENT, ""));
      const moved = parseRepoUrl(final)?.slug && !sameRepo(final, url);
      return { ...(await readRefs(reply)), redirectedTo: moved ? final : undefined };
    });
  let plain = false;
  return retrying(context, base, () =>
    (plain ? askPlainly() : ask()).catch((fault: unknown) => {
      if (plain || !(fault instanceof Transient) || fault.rateLimit) throw fault;
      plain = true;
      return askPlainly();
    }),
  );
}

export interface RemoteRefs extends Refs {
  branches: Map<string, string>;
}

/** Asks with the user's own git, and so with their credentials. */
export async function listRefsWithGit(context: Context, url: string, withBranches = false): Promise<RemoteRefs> {
  const patterns = ["HEAD", "refs/tags/*", ...(withBranches ? ["refs/heads/*"] : [])];
  const output = (
    await gitRemote(context, url, (address) => ["ls-remote", "--symref", "--", address, ...patterns])
  ).toString();
  const refs = parseRefs(output.split("\n").filter(Boolean));
  if (!refs) fail("git-failed", `The refs of ${url} cannot be read.`, "Use a repository with SHA-1 commit ids.");
  const branches = output.matchAll(/^(\w{40})\trefs\/heads\/(.+)$/gm);
  return { ...refs, branches: new Map(Array.from(branches, ([, commit = "", name = ""]) => [name, commit])) };
}

/** A repository's tags as the registry sees them. Only a folder registry may list private repositories. */
export async function listTags(context: Context, url: string, allowPrivate: boolean): Promise<Refs> {
  if (parseRepoUrl(url)?.kind !== "github") return listRefsWithGit(context, url);
  return listPublicRefs(context, url, ["HEAD", "refs/tags/"]).catch((thrown: unknown) => {
    if (!allowPrivate || !asFailure(thrown).has("repo-not-public")) throw thrown;
    return listRefsWithGit(context, url);
  });
}
