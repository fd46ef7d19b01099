import { fail } from "../../core/diagnostics/diagnostic";
import { GITHUB, parseRepoUrl } from "../../core/formats/repo-url";
import type { RepoIdentity } from "../../core/rules/evidence";
import type { Context } from "../context";
import { GitHub, Refusal, refused } from "./rest";
import { Repository } from "./shapes";

export function notPublic(url: string): never {
  const slug = parseRepoUrl(url)?.slug;
  const remedy = slug
    ? `make it public: gh repo edit ${slug} --visibility public --accept-visibility-change-consequences`
    : "your access to it.";
  return fail("repo-not-public", `${url} is private or does not exist.`, `Check the address, or ${remedy}`);
}

/** Asks the API who is behind an address. Git itself serves a renamed repository under its old name, without a word. */
export async function askIdentity(context: Context, url: string): Promise<RepoIdentity> {
  const path = `/repos/${parseRepoUrl(url)?.slug}`;
  const found = await (await GitHub.open(context))
    .get(path, Repository)
    // A public repository needs no token, so one that has run out must not be in the way.
    .catch((thrown: unknown) => refused(401)(thrown) && new GitHub(context, undefined).get(path, Repository))
    .catch(refused(404, 451));
  if (found instanceof Refusal) notPublic(url);
  return { id: found.id, ownerId: found.owner.id, url: `${GITHUB}/${found.full_name}`, isPrivate: found.private };
}
