// Runs the git commands that talk to another repository.

import { fail } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl } from "../../core/formats/repo-url";
import type { Context } from "../context";
import { askIdentity } from "../github/identity";
import { gitAuthorization } from "../github/token";
import { retrying, Transient } from "../http";
import { reachableUrl, requireOnline } from "../settings";
import type { GitOptions, GitResult } from "./program";
import { gitFailed, reasonOf, runGit } from "./program";
import { isVisibleToAll, THROTTLED, throttled } from "./smart-http";

const NO_ACCESS =
  /could not read Username|Authentication failed|not found|does not appear to be a git repo|Permission denied \(|error: 40[134]|HTTP 401/i;
const RETRIES_WHEN_THROTTLED = 2;
const NOT_THE_NETWORK =
  /not our ref|unadvertised object|couldn't find remote ref|No space left|unable to (write|create)|over limit/i;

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
  if (result.ok || !extra || !/certificate/i.test(result.stderr)) return result;
  return runGit(context, args, { ...options, env: { ...options.env, GIT_SSL_CAINFO: extra } });
}

function isDenied({ ok, stderr }: GitResult): boolean {
  return !ok && (NO_ACCESS.test(stderr) || THROTTLED.test(stderr));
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
  const env = { ...options.env, ...tokenEnvironment(context, authorization) };
  const runAt = (address: string): Promise<GitResult> =>
    runTrusting(context, command(reachableUrl(context.settings, address)), { ...options, env });
  const result = await runAt(url);
  return /error: 30\d/.test(result.stderr) ? runAt((await askIdentity(context, url)).url) : result;
}

/** With the user's own credentials and, if GitHub refuses those, with the token. */
export function gitRemote(context: Context, url: string, command: Command, options: GitOptions = {}): Promise<Buffer> {
  const kind = parseRepoUrl(url)?.kind;
  if (kind !== "local") requireOnline(context.settings, `reach ${url}`);
  const address = reachableUrl(context.settings, url);
  let refusals = 0;
  return retrying(context, address, async () => {
    let result = await runTrusting(context, command(address), options);
    if (kind === "github" && isDenied(result)) result = (await runWithToken(context, url, command, options)) ?? result;
    if (result.ok) return result.stdout;
    if (kind === "github" && isDenied(result) && (await isVisibleToAll(context, url))) {
      // Git does not pass on how long GitHub asks to wait, and a limit is often short.
      if (++refusals <= RETRIES_WHEN_THROTTLED) throw new Transient(reasonOf(result), { waitMs: 1000 * refusals });
      throttled(url);
    }
    if (NO_ACCESS.test(result.stderr)) {
      const hint = `Check the address, and that ${kind === "github" ? "GH_TOKEN or git" : "git"} has access to it.`;
      fail("repo-not-public", `${url} is private or does not exist.`, hint);
    }
    if (kind === "local" || NOT_THE_NETWORK.test(result.stderr)) gitFailed(result);
    throw new Transient(reasonOf(result));
  });
}
