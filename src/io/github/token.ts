import { fail } from "../../core/diagnostics/diagnostic";
import { GITHUB } from "../../core/formats/repo-url";
import type { Context } from "../context";
import { askProgram } from "../program";
import type { Environment } from "../settings";

const SET_TOKEN = "Set GH_TOKEN to a classic personal token with the public_repo scope (repo, for a private registry)";
/** For a token that was refused. Either variable goes before gh's login, and gh does not log in while one is set. */
export const TOKEN_ADVICE = `${SET_TOKEN}. Or unset GH_TOKEN and GITHUB_TOKEN, and run \`gh auth login\`.`;

export function tokensIn(env: Environment): string[] {
  return [env.GH_TOKEN, env.GITHUB_TOKEN].flatMap((token) => token?.trim() || []);
}

/** By the run's secrets, which all of its contexts share. Asking `gh` takes a process. */
const tokens = new WeakMap<Context["secrets"], Promise<string | undefined>>();

export function findToken(context: Context): Promise<string | undefined> {
  const token = tokens.get(context.secrets) ?? lookForToken(context);
  tokens.set(context.secrets, token);
  return token;
}

function isEncrypted(url: string): boolean {
  const { protocol, hostname } = new URL(url);
  return protocol === "https:" || /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** The token as a header for git's own protocol, which takes it only as a password. */
export async function gitAuthorization(context: Context): Promise<string | undefined> {
  const token = isEncrypted(context.settings.githubUrl) ? await findToken(context) : undefined;
  if (!token) return undefined;
  const credentials = btoa(`x-access-token:${token}`);
  context.secrets.add(credentials);
  return `Basic ${credentials}`;
}

async function lookForToken({ settings, secrets }: Context): Promise<string | undefined> {
  const { env, githubUrl, apiUrl } = settings;
  // A workflow on another GitHub server holds that server's GITHUB_TOKEN, which is not for the registry's host.
  const elsewhere = ![GITHUB, githubUrl].includes(env.GITHUB_SERVER_URL || GITHUB);
  const token =
    tokensIn(elsewhere ? { GH_TOKEN: env.GH_TOKEN } : env)[0] ??
    (await askProgram({ ...env, GITHUB_TOKEN: undefined }, "gh", ["auth", "token", "--hostname", "github.com"]));
  if (!token) return undefined;
  secrets.add(token);
  if (!/^[!-~]+$/.test(token)) fail("token-refused", "The token has spaces or unusual characters in it.", TOKEN_ADVICE);
  if (!isEncrypted(apiUrl)) {
    fail("setting-invalid", `The token would travel unencrypted to ${apiUrl}.`, "Use https in VIX_GITHUB_API_URL.");
  }
  return token;
}

export function missingTokenHint({ settings }: Context): string {
  return settings.env.GITHUB_ACTIONS
    ? `${SET_TOKEN}, from a secret of the repository. The action takes it as its input "token".`
    : `${SET_TOKEN}, or run \`gh auth login\`.`;
}

export async function requireToken(context: Context, purpose: string): Promise<string> {
  const hint = missingTokenHint(context);
  return (await findToken(context)) ?? fail("token-missing", `It takes a GitHub token to ${purpose}.`, hint);
}
