import { asFailure, fail } from "../../core/diagnostics/diagnostic";
import { isSafePath } from "../../core/text/safe-path";
import type { Context } from "../../io/context";
import { listGitHubRefs } from "../../io/git/smart-http";
import type { GitHubRegistry } from "../../io/settings";

export interface Head {
  commit: string;
  branch: string;
  isPrivate?: boolean;
}

export async function askHead(context: Context, source: GitHubRegistry): Promise<Head> {
  const missing = (why: string): never =>
    fail(
      "registry-missing",
      `The registry ${source.url} ${why}.`,
      "Check --registry and VIX_REGISTRY. A private registry needs GH_TOKEN, and a folder is written ./NAME.",
    );
  const listing = { prefixes: ["HEAD"], allowsPrivate: (): boolean => true };
  const {
    head,
    defaultBranch = "main",
    isPrivate,
  } = await listGitHubRefs(context, source.url, listing).catch((thrown) => {
    if (asFailure(thrown).has("repo-not-public")) missing("is private or does not exist");
    throw thrown;
  });
  if (!isSafePath(defaultBranch) || !/^[\w./-]+$/.test(defaultBranch)) missing("has a branch name that cannot be used");
  return { commit: head ?? missing("is empty"), branch: defaultBranch, isPrivate };
}
