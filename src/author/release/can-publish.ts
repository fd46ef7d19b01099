// What would stop the last step of a release. It is found out first, since a pushed tag cannot be taken back.

import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import type { Context } from "../../io/context";
import { findToken, missingTokenHint } from "../../io/github/token";
import { askRefs } from "../../registry/evidence/repository";
import type { Registry } from "../../registry/registry";
import { offerBinding } from "../publish/tagged-commit";

/** The author's own credentials reach a private repository, which a public registry then refuses. */
export async function checkVisibility(context: Context, registry: Registry, url: string): Promise<void> {
  const refs = await askRefs(context, url, registry);
  if (refs instanceof Failure && refs.has("repo-not-public"))
    context.report.addAll(refs.diagnostics.map((fault) => offerBinding(context, fault)));
}

/** Only a note: the tag is still of use, to a later run or to the registry's indexer. */
export async function noteMissingToken(context: Context): Promise<void> {
  if (context.settings.registry.kind !== "github" || (await findToken(context).catch(asFailure))) return;
  context.log.info(`Without a GitHub token, the tag will be pushed but not published. ${missingTokenHint(context)}`);
}
