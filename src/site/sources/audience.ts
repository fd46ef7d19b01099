// Who may read a site, and so what it may show. Whatever is not known to be private counts as public.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import { type Context, withSettings } from "../../io/context";
import { findRemote } from "../../io/git/user-clone";
import type { GitHubRegistry } from "../../io/settings";
import { askHead } from "../../registry/local/head";

/** `unknown` is public too, but its builder may know better. */
export type Audience = "private" | "public" | "unknown";

/** The registry that a folder is a clone of. A repository further up says nothing about files that were put into it. */
async function originOf(context: Context, folder: string): Promise<GitHubRegistry | undefined> {
  if (!existsSync(join(folder, ".git"))) return undefined;
  const origin = await findRemote(withSettings(context, { cwd: folder })).catch(asFailure);
  return origin instanceof Failure || !origin?.slug
    ? undefined
    : { kind: "github", slug: origin.slug, url: origin.url };
}

export interface Readership {
  /** The same for a registry on GitHub and every clone of it. Otherwise its folder. */
  registry: string;
  audience: Audience;
}

/** A site is for those who can read its registry, which is on GitHub or in a folder. */
export async function readershipOf(
  context: Context,
  { hosted, folder, isPrivate }: { hosted?: GitHubRegistry; folder?: string; isPrivate?: boolean },
): Promise<Readership> {
  const source = folder ? await originOf(context, folder) : hosted;
  const registry = source?.slug.toLowerCase() ?? folder ?? "";
  if (isPrivate) return { registry, audience: "private" };
  const head = source && (await askHead(context, source).catch(asFailure));
  if (!head || head instanceof Failure) return { registry, audience: "unknown" };
  return { registry, audience: head.isPrivate ? "private" : "public" };
}
