import { gunzipSync, gzipSync } from "node:zlib";
import { GIT_ENV, gitBytes } from "../git";
import type { Answer, Incoming } from "./http";
import type { Repo, State } from "./state";

async function uploadPack(repo: Repo, protocol: string, input?: Buffer): Promise<Buffer> {
  const command = [
    "git",
    "-c",
    "uploadpack.allowAnySHA1InWant=true",
    "-c",
    "uploadpack.allowFilter=true",
    "upload-pack",
    "--stateless-rpc",
  ];
  const child = Bun.spawn([...command, ...(input ? [] : ["--advertise-refs"]), repo.gitDir], {
    env: { ...GIT_ENV, GIT_PROTOCOL: protocol },
    stdin: input ?? "ignore",
    stderr: "ignore",
  });
  return Buffer.from(await new Response(child.stdout).arrayBuffer());
}

function throttled(isAdvertisement: boolean): Answer {
  const text = "ERR GitHub is temporarily limiting some unauthenticated downloads.\n";
  const packet = (text.length + 4).toString(16).padStart(4, "0") + text;
  const type = `application/x-git-upload-pack-${isAdvertisement ? "advertisement" : "result"}`;
  return {
    status: 200,
    headers: { "content-type": type },
    body: isAdvertisement ? `001e# service=git-upload-pack\n0000${packet}` : packet,
  };
}

/** github.com: git's smart HTTP, served by real git, and the redirect to an archive. */
export async function serveWeb(state: State, codeload: string, { url, headers, body }: Incoming): Promise<Answer> {
  const [, slug = "", rest = ""] = /^\/([^/]+\/[^/]+?)(?:\.git)?(\/.*)$/.exec(url.pathname) ?? [];
  const repo = state.find(slug) ?? (state.quirks.silentRenames ? state.formerly(slug) : undefined);
  const renamed = !repo && state.formerly(slug);
  if (renamed)
    return {
      status: 301,
      headers: { location: `${url.origin}/${renamed.slug}${url.pathname.slice(slug.length + 1)}${url.search}` },
    };
  const archive = /^\/archive\/(.+)\.tar\.gz$/.exec(rest)?.[1];
  if (archive)
    return repo && !repo.private
      ? { status: 302, headers: { location: `${codeload}/${repo.slug}/tar.gz/${archive}` } }
      : { status: 404 };

  const [, secret = ""] = atob(`${headers.authorization ?? ""}`.replace("Basic ", "")).split(":");
  const token = state.tokens.get(secret);
  const throttle = token ? undefined : state.quirks.throttle;
  if (!repo?.isVisibleTo(token) || (throttle === "post" && rest === "/git-upload-pack")) {
    return { status: 401, headers: { "www-authenticate": 'Basic realm="GitHub"' }, body: "Repository not found." };
  }
  if (!`${headers["user-agent"]}`.startsWith("git/")) return { status: 403 };
  if (throttle === "err") return throttled(rest === "/info/refs");
  const protocol = state.quirks.protocolV0 ? "" : `${headers["git-protocol"] ?? ""}`;
  if (rest === "/info/refs") {
    const service = Buffer.from("001e# service=git-upload-pack\n0000");
    const refs = Buffer.concat([service, await uploadPack(repo, protocol)]);
    return { status: 200, headers: { "content-type": "application/x-git-upload-pack-advertisement" }, body: refs };
  }
  if (rest !== "/git-upload-pack") return { status: 404 };
  const result = await uploadPack(repo, protocol, headers["content-encoding"] === "gzip" ? gunzipSync(body) : body);
  return { status: 200, headers: { "content-type": "application/x-git-upload-pack-result" }, body: result };
}

/** codeload.github.com, which keeps the archives it has made. */
export function serveArchive(state: State, cache: Map<string, Buffer>, { url }: Incoming): Answer {
  const [, slug = "", ref = ""] = /^\/([^/]+\/[^/]+)\/tar\.gz\/(.+)$/.exec(url.pathname) ?? [];
  const repo = state.find(slug);
  const commit = cache.has(ref) ? ref : repo?.resolve(ref);
  if (!repo || !commit || (repo.private && !url.searchParams.has("token"))) return { status: 404 };
  const body =
    cache.get(commit) ?? gzipSync(gitBytes(repo.gitDir, ["archive", `--prefix=${repo.name}-${ref}/`, commit]));
  cache.set(commit, body);
  return { status: 200, headers: { "content-type": "application/x-gzip" }, body };
}
