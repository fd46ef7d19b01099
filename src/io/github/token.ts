import { fail } from "../../core/diagnostics/diagnostic";
import { GITHUB } from "../../core/formats/repo-url";
import type { Context } from "../context";
import { askProgram } from "../program";
import type { Environment } from "../settings";

export const TOKEN_ADVICE =
  "Set GH_TOKEN to a classic personal token with the public_repo scope, or run `gh auth login`.";

export function tokensIn(env: Environment): string[] {
  return [env.GH_TOKEN, env.GITHUB_TOKEN].flatMap((token) => token?.trim() || []);
}

export async function findToken({ settings, secrets }: Context): Promise<string | undefined> {
  const { env, githubUrl, apiUrl } = settings;
  // A workflow on another GitHub server holds that server's GITHUB_TOKEN, which is not for the registry's host.
  const elsewhere = ![GITHUB, githubUrl].includes(env.GITHUB_SERVER_URL || GITHUB);
  const token =
    tokensIn(elsewhere ? { GH_TOKEN: env.GH_TOKEN } : env)[0] ??
    (await askProgram({ ...env, GITHUB_TOKEN: undefined }, "gh", ["auth", "token", "--hostname", "github.com"]));
  if (!token) return undefined;
  secrets.add(token);
  if (!/^[!-~]+$/.test(token)) fail("token-refused", "The token has spaces or unusual characters in it.", TOKEN_ADVICE);
  const { protocol, hostname } = new URL(apiUrl);
  if (protocol !== "https:" && !/^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname)) {
    fail("setting-invalid", `The token would travel unencrypted to ${apiUrl}.`, "Use https in VIX_GITHUB_API_URL.");
  }
  return token;
}

export async function requireToken(context: Context, purpose: string): Promise<string> {
  return (await findToken(context)) ?? fail("token-missing", `It takes a GitHub token to ${purpose}.`, TOKEN_ADVICE);
}
