// Runs the git commands that talk to another repository.

import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl } from "../../core/formats/repo-url";
import type { Context } from "../context";
import { accessAdvice, askIdentity, failHidden } from "../github/identity";
import { gitAuthorization } from "../github/token";
import { retrying, Transient } from "../http";
import { routeTo } from "../route";
import { reachableUrl, requireOnline } from "../settings";
import { NO_FOLDER } from "./environment";
import { type GitResult, gitFailed, kindOf, reasonOf } from "./failures";
import { refuseSha256 } from "./object-format";
import { type GitOptions, runGit } from "./program";
import { isVisibleToAll, throttled } from "./smart-http";

const RETRIES_WHEN_THROTTLED = 2;
const GIT_ACCESS = "If it is private, check that git has access to it.";

/**
 * Hands git the token in its environment, so that it is in no argument, file or address, and no credential helper gets
 * to store it. Git would take the header along to any host that it is sent on to, so it may follow no redirect.
 */
function tokenEnvironment({ settings }: Context, authorization: string): Record<string, string> {
  const header = `http.${settings.githubUrl}/.extraHeader`;
  const ours = [`${header}=`, `${header}=Authorization: ${authorization}`, "http.followRedirects=false"];
  const quoted = ours.map((setting) => `'${setting.replaceAll("'", "'\\''")}'`);
  return { GIT_CONFIG_PARAMETERS: [settings.env.GIT_CONFIG_PARAMETERS, ...quoted].filter(Boolean).join(" ") };
}

/** Git has no setting that adds certificates, only one that replaces them, so the extra ones get a try of their own. */
async function runTrusting(context: Context, args: string[], options: GitOptions): Promise<GitResult> {
  const result = await runGit(context, args, options);
  const extra = context.settings.env.NODE_EXTRA_CA_CERTS;
  if (result.ok || !extra || kindOf(result) !== "certificate") return result;
  return runGit(context, args, { ...options, env: { ...options.env, GIT_SSL_CAINFO: extra } });
}

function isDenied(result: GitResult): boolean {
  return !result.ok && ["no-access", "refused", "throttled"].includes(kindOf(result));
}

type Command = (address: string) => string[];

/** Undefined without a token. Where GitHub redirects, its API is asked for the new name. */
async function runWithToken(
  context: Context,
  url: string,
  command: Command,
  options: GitOptions,
): Promise<GitResult | undefined> {
  const authorization = await gitAuthorization(context);
  if (!authorization) return undefined;
  // The settings of a repository that we merely stand in must not say where the token goes.
  const env = {
    ...(!options.cwd && { GIT_DIR: NO_FOLDER }),
    ...options.env,
    ...tokenEnvironment(context, authorization),
  };
  const runAt = (address: string): Promise<GitResult> =>
    runTrusting(context, command(reachableUrl(context.settings, address)), { ...options, env });
  const result = await runAt(url);
  return !result.ok && kindOf(result) === "redirected" ? runAt((await askIdentity(context, url)).url) : result;
}

/** Git was throttled if an anonymous request sees the repository. If that cannot be made, git's error decides. */
async function isThrottledByGitHub(context: Context, url: string, result: GitResult): Promise<boolean> {
  const isVisible = await isVisibleToAll(context, url).catch(asFailure);
  if (!(isVisible instanceof Failure)) return isVisible;
  if (isVisible.has("network") && kindOf(result) === "no-access") return false;
  throw isVisible;
}

/** Only a 404 that no proxy can have given counts as the host's: a proxy cannot answer inside a tunnel. */
async function isHostsRefusal(context: Context, address: string, result: GitResult): Promise<boolean> {
  if (reasonOf(result).includes("error: 403")) return false;
  return !/^http:/i.test(address) || !(await routeTo(context, address)).through;
}

/** With the user's own credentials and, if GitHub refuses those, with the token. */
export function gitRemote(context: Context, url: string, command: Command, options: GitOptions = {}): Promise<Buffer> {
  const kind = parseRepoUrl(url)?.kind;
  if (kind !== "local") requireOnline(context.settings, `reach ${url}`);
  const address = reachableUrl(context.settings, url);
  return retrying(context, address, async (attempt) => {
    let result = await runTrusting(context, command(address), options);
    if (kind === "github" && isDenied(result)) result = (await runWithToken(context, url, command, options)) ?? result;
    if (result.ok) return result.stdout;
    const failure = kindOf(result);
    if (failure === "object-format") refuseSha256(url);
    if (kind === "github" && isDenied(result)) {
      if (!(await isThrottledByGitHub(context, url, result))) failHidden(url, await accessAdvice(context));
      // GitHub shows the repository, so a bare refusal comes from a proxy or firewall that only git goes through.
      if (failure === "refused") throw new Transient("git was refused, though the repository is public");
      // Git does not pass on how long GitHub asks to wait, and a limit is often short.
      if (attempt <= RETRIES_WHEN_THROTTLED) throw new Transient(reasonOf(result), { waitMs: 1000 * attempt });
      throttled(url);
    }
    if (failure === "no-access") failHidden(url, GIT_ACCESS);
    if (failure === "refused" && (await isHostsRefusal(context, address, result))) failHidden(url, GIT_ACCESS);
    if (kind === "local" || ["write", "commit-gone", "too-large"].includes(failure)) gitFailed(result);
    throw new Transient(failure === "refused" ? "the host, or a proxy before it, refused git" : reasonOf(result));
  });
}
