import { asFailure, fail } from "../../core/diagnostics/diagnostic";
import { isSafePath } from "../../core/text/safe-path";
import type { Context } from "../../io/context";
import { listGitHubRefs } from "../../io/git/smart-http";
import { accessAdvice } from "../../io/github/identity";
import type { GitHubRegistry } from "../../io/settings";
import { CHECK_REGISTRY } from "../view/member";

export interface Head {
  commit: string;
  branch: string;
  isPrivate?: boolean;
}

export async function askHead(context: Context, source: GitHubRegistry): Promise<Head> {
  const missing = (why: string, hint = CHECK_REGISTRY): never =>
    fail("registry-missing", `The registry ${source.url} ${why}.`, hint);
  const listing = { prefixes: ["HEAD"], allowsPrivate: (): boolean => true };
  const {
    head,
    defaultBranch = "main",
    isPrivate,
  } = await listGitHubRefs(context, source.url, listing).catch(async (thrown) => {
    if (asFailure(thrown).has("repo-not-public"))
      missing("is private or does not exist", `${await accessAdvice(context)} ${CHECK_REGISTRY}`);
    throw thrown;
  });
  if (!isSafePath(defaultBranch) || !/^[\w./-]+$/.test(defaultBranch)) missing("has a branch name that cannot be used");
  return { commit: head ?? missing("is empty"), branch: defaultBranch, isPrivate };
}
