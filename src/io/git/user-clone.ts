import { resolve } from "node:path";
import { fail } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl, type RepoUrl, withoutCredentials } from "../../core/formats/repo-url";
import { quote } from "../../core/text/text";
import type { Context } from "../context";
import { askProgram } from "../program";
import { publicUrl } from "../settings";
import { askGit } from "./program";

// Questions to the user's own repository. Nothing here writes to it.

export async function findRoot(context: Context): Promise<string> {
  const root = await askGit(context, ["rev-parse", "--show-toplevel"]);
  const message = `${context.settings.cwd} is not inside a git repository.`;
  return (
    root ||
    fail(
      "not-a-repository",
      message,
      "Run this in the package's repository, or name it with -C DIR. For the other commands: vix-publish --help",
    )
  );
}

/** An SSH host may be an alias from ~/.ssh/config, such as one for a second GitHub account. */
async function behindSshAlias({ settings }: Context, address: string): Promise<RepoUrl | undefined> {
  const [, host, path] = /^(?:ssh:\/\/)?(?:\w+@)?(\w[\w.-]+)[:/](?:\d+\/)?([^/]+\/[^/]+)\/?$/.exec(address) ?? [];
  const config = host && (await askProgram(settings.env, "ssh", ["-G", "--", host]));
  const real = config && /^hostname (\S+)/m.exec(config)?.[1];
  return real ? parseRepoUrl(`git@${real}:${path}`) : undefined;
}

/** Origin's public address. `insteadOf` may hide GitHub behind a shorthand or send it elsewhere, so both forms count. */
export async function findOrigin(context: Context): Promise<RepoUrl | undefined> {
  const { settings } = context;
  const written = await askGit(context, ["config", "--get", "remote.origin.url"]);
  if (!written) return undefined;
  const asWritten = parseRepoUrl(publicUrl(settings, written));
  if (asWritten?.kind === "github") return asWritten;
  const rewritten = (await askGit(context, ["remote", "get-url", "origin"])) ?? written;
  const repo = parseRepoUrl(publicUrl(settings, rewritten));
  if (repo?.kind === "remote") {
    const aliased = await behindSshAlias(context, rewritten);
    return aliased?.kind === "github" ? aliased : repo;
  }
  const relative = /^\.\.?[\\/]/.test(rewritten)
    ? parseRepoUrl(resolve(await findRoot(context), rewritten))
    : undefined;
  const message = `origin is ${quote(withoutCredentials(written))}, which is not the address of a git repository.`;
  return (
    repo ?? relative ?? fail("repo-url-invalid", message, "git remote set-url origin https://github.com/OWNER/REPO")
  );
}

export async function requireOrigin(context: Context): Promise<RepoUrl> {
  const hint = "git remote add origin https://github.com/OWNER/REPO";
  return (await findOrigin(context)) ?? fail("origin-missing", "The repository has no remote named origin.", hint);
}

/** Tag names, and the commits they peel to. */
export async function localTags(context: Context): Promise<Map<string, string>> {
  const output = (await askGit(context, ["show-ref", "--tags", "--dereference"])) ?? "";
  const rows = output.matchAll(/^(\w+) refs\/tags\/(.+?)(?:\^\{\})?$/gm);
  return new Map(Array.from(rows, ([, commit = "", tag = ""]) => [tag, commit]));
}

export async function changedFiles(context: Context): Promise<string[]> {
  const args = ["status", "--porcelain", "-z", "--untracked-files=no", "--no-renames", "--ignore-submodules=dirty"];
  const output = (await askGit(context, args)) ?? "";
  return output.split("\0").flatMap((row) => row.slice(3) || []);
}
