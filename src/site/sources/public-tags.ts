// Lists a repository's tags without credentials. Git cannot be used for that: it finds them in too many places.

import { fail } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl } from "../../core/formats/repo-url";
import type { Refs } from "../../core/rules/evidence";
import type { Context } from "../../io/context";
import { listRefsWithGit } from "../../io/git/remote-refs";
import { listGitHubRefs } from "../../io/git/smart-http";
import { parsePackets, parseRefs } from "../../io/git/wire-protocol";
import { readBody, requireFromHost, send, USER_AGENT } from "../../io/http";

/** Undefined for anything but a list of refs, such as a refusal or a page to sign in on. */
function askAnyHost(context: Context, url: string): Promise<Refs | undefined> {
  const request = {
    url: `${url.replace(/\/+$/, "")}/info/refs?service=git-upload-pack`,
    headers: { "user-agent": `git/2.0 (${USER_AGENT})` },
  };
  return send(context, request, async (reply) => {
    if (reply.through && !url.startsWith("https:") && reply.status !== 200) requireFromHost(request.url, reply);
    const lines = reply.status === 200 ? parsePackets(await readBody(reply)) : undefined;
    return lines && parseRefs(lines);
  });
}

/** At least these tags, with one request. Fails with `repo-not-public` unless anyone can read the repository. */
export async function askPublicTags(context: Context, url: string, tags: readonly string[]): Promise<Refs> {
  if (parseRepoUrl(url)?.kind === "github")
    return listGitHubRefs(context, url, {
      prefixes: tags.map((tag) => `refs/tags/${tag}`),
      allowsPrivate: () => false,
    });
  // Git's own protocol has no credentials, while SSH and local paths always need some.
  if (/^git:\/\//i.test(url)) return listRefsWithGit(context, url);
  const refs = /^https?:\/\//i.test(url) ? await askAnyHost(context, url) : undefined;
  return refs ?? fail("repo-not-public", `${url} cannot be read without credentials.`, "Make it public.");
}
