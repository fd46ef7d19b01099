// Who may read a site, and so what it may show. Whatever is not known to be private counts as public.

import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import type { Context } from "../../io/context";
import type { GitHubRegistry } from "../../io/settings";
import { askHead } from "../../registry/local/head";
import { originOf } from "../../registry/origin";

/** `unknown` is treated as public, with a hint to pass --private. */
export type Audience = "private" | "public" | "unknown";

export interface SiteAccess {
  /** The same for a registry on GitHub and every clone of it. Otherwise its folder. */
  registry: string;
  audience: Audience;
}

/** A site is for those who can read its registry, which is on GitHub or in a folder. */
export async function siteAccessOf(
  context: Context,
  { hosted, folder, isPrivate }: { hosted?: GitHubRegistry; folder?: string; isPrivate?: boolean },
): Promise<SiteAccess> {
  const source = folder ? await originOf(context, folder) : hosted;
  const registry = source?.slug.toLowerCase() ?? folder ?? "";
  if (isPrivate) return { registry, audience: "private" };
  const head = source && (await askHead(context, source).catch(asFailure));
  if (!head || head instanceof Failure) return { registry, audience: "unknown" };
  return { registry, audience: head.isPrivate ? "private" : "public" };
}
