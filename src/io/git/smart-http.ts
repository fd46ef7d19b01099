// Lists a GitHub repository's refs over git's HTTP protocol, which takes no git program and no API quota.

import { asFailure, Failure, fail } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl, sameRepo } from "../../core/formats/repo-url";
import type { Refs } from "../../core/rules/evidence";
import type { Context } from "../context";
import { accessAdvice, askIdentity, failHidden, notPublic } from "../github/identity";
import { gitAuthorization } from "../github/token";
import type { HttpRequest, Reply } from "../http";
import { readBody, requireFromHost, retrying, send, Transient, USER_AGENT } from "../http";
import { publicUrl, reachableUrl } from "../settings";
import { THROTTLED } from "./failures";
import { requireSha1Refs } from "./object-format";
import { lsRefsRequest, parsePackets, parseRefs } from "./wire-protocol";

// GitHub has refused agents that do not start with "git/".
const GIT_HEADERS = { "user-agent": `git/2.0 (${USER_AGENT})` };
const ADVERTISEMENT = "/info/refs?service=git-upload-pack";
const HIDDEN = [401, 403, 404, 410, 451];

/** Why a request got no refs. A private repository and a missing one look the same. */
type Denial = "hidden" | "throttled";

async function readRefs(url: string, reply: Reply): Promise<Refs | "throttled"> {
  if (reply.status !== 200) throw new Transient(`the server answered ${reply.status}`);
  const body = await readBody(reply);
  if (THROTTLED.test(/^(?:.*\n0000)?\w{4}ERR (.*)/.exec(body.toString("latin1", 0, 1000))?.[1] ?? ""))
    return "throttled";
  const lines = parsePackets(body);
  requireSha1Refs(url, lines ?? []);
  const refs = lines && parseRefs(lines);
  if (!refs) throw new Transient("the answer is not a list of git refs");
  return refs;
}

/** A protocol version 2 command, sent once. */
export function uploadPackRequest(context: Context, url: string, body: string, authorization?: string): HttpRequest {
  const headers = {
    ...GIT_HEADERS,
    "git-protocol": "version=2",
    "content-type": "application/x-git-upload-pack-request",
    ...(authorization && { authorization }),
  };
  const address = `${reachableUrl(context.settings, url)}/git-upload-pack`;
  return { url: address, method: "POST", headers, body, redirect: "manual", once: true };
}

/** The version 0 advertisement lists every ref, but any server gives it, it survives a redirect, and is not throttled. */
function askAdvertisement(context: Context, url: string, authorization?: string): Promise<Refs | Denial> {
  const headers = { ...GIT_HEADERS, ...(authorization && { authorization }) };
  const request = { url: reachableUrl(context.settings, url) + ADVERTISEMENT, headers, once: true };
  return send(context, request, async (reply) => {
    // With the token, the host has been reached before.
    if (HIDDEN.includes(reply.status) && !authorization) requireFromHost(request.url, reply);
    const refs = HIDDEN.includes(reply.status) ? "hidden" : await readRefs(url, reply);
    if (typeof refs === "string") return refs;
    const final = publicUrl(context.settings, reply.url.replace(ADVERTISEMENT, ""));
    return { ...refs, redirectedTo: parseRepoUrl(final)?.slug && !sameRepo(final, url) ? final : undefined };
  });
}

function requestRefs(
  context: Context,
  url: string,
  prefixes: readonly string[],
  authorization?: string,
): Promise<Refs | Denial> {
  let hasTriedCommand = false;
  return retrying(context, reachableUrl(context.settings, url), async () => {
    try {
      const request = uploadPackRequest(context, url, lsRefsRequest(prefixes), authorization);
      const refs = hasTriedCommand ? undefined : await send(context, request, (reply) => readRefs(url, reply));
      if (typeof refs === "object") return refs;
    } catch (fault) {
      if (!(fault instanceof Transient) || fault.rateLimit) throw fault;
    }
    hasTriedCommand = true;
    return askAdvertisement(context, url, authorization);
  });
}

export function throttled(url: string): never {
  const hint = "Set GH_TOKEN, or run the same command again later.";
  return fail("rate-limited", `GitHub is limiting git requests without a token, and refused ${url}.`, hint);
}

/** Whether GitHub shows the repository to an anonymous request. */
export async function isVisibleToAll(context: Context, url: string): Promise<boolean> {
  return (await retrying(context, url, () => askAdvertisement(context, url))) !== "hidden";
}

export interface Listing {
  prefixes: readonly string[];
  /** Asked only if the repository turns out not to be public. */
  allowsPrivate(): Promise<boolean> | boolean;
}

/** Asks anonymously, and with the token only where that is refused. The token never makes a repository public. */
export async function listGitHubRefs(
  context: Context,
  url: string,
  { prefixes, allowsPrivate }: Listing,
): Promise<Refs> {
  const answer = await requestRefs(context, url, prefixes).catch(asFailure);
  if (answer instanceof Failure && !answer.has("rate-limited")) throw answer;
  if (typeof answer === "object" && !(answer instanceof Failure)) return answer;
  const isHidden = answer === "hidden";
  if (isHidden && !(await allowsPrivate())) notPublic(url);

  const authorization = await gitAuthorization(context);
  const refs = authorization && (await requestRefs(context, url, prefixes, authorization));
  if (typeof refs !== "object") {
    if (isHidden) failHidden(url, await accessAdvice(context));
    if (answer instanceof Failure) throw answer;
    throttled(url);
  }
  const { isPrivate = isHidden } = await askIdentity(context, url);
  if (isPrivate && !(await allowsPrivate())) notPublic(url);
  return { ...refs, isPrivate };
}
