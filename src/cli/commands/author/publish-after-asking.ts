// `vix-publish` at a terminal, alone or with only the flags of every command. Whoever types that may be looking for
// help, or for its version with -v, so nothing is sent unasked.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { keepingFlags } from "../../../author/hint-flags";
import type { Publication } from "../../../author/publish/propose";
import { publish } from "../../../author/publish/publish";
import { asFailure, Failure, fail } from "../../../core/diagnostics/diagnostic";
import { MANIFEST_FILE } from "../../../core/formats/manifest";
import { type Context, Report } from "../../../io/context";
import { findRoot } from "../../../io/git/user-clone";
import { registryName } from "../../../io/settings";
import type { Outcome } from "../../command";
import { generalHelp } from "../../flags/help";
import { previewLines } from "../../output/delivery";
import { ask } from "../../output/prompts";
import { publicationOutcome } from "../../output/publication";
import type { Line } from "../../output/style";

type Show = (lines: Line[]) => void;

async function isInPackage(context: Context): Promise<boolean> {
  const root = await findRoot(context).catch(asFailure);
  if (root instanceof Failure && !root.has("not-a-repository")) throw root;
  return !(root instanceof Failure) && existsSync(join(root, MANIFEST_FILE));
}

/** What it finds counts for the run only if it ends here, since publishing finds it all again. */
async function dryRun(context: Context): Promise<Publication> {
  const report = new Report(context.settings.strict);
  try {
    const planned = await publish({ ...context, report }, { dryRun: true });
    if (planned.delivery) context.log.tell(report.diagnostics);
    else context.report.addAll(report.diagnostics);
    return planned;
  } catch (thrown) {
    context.report.addAll(report.diagnostics);
    throw thrown;
  }
}

async function previewAndAsk(context: Context, show: Show): Promise<Outcome> {
  const { log, settings } = context;
  if (!(await isInPackage(context))) {
    show([...(await generalHelp()), ""]);
    const message = `There is nothing to publish here: this is no git repository with a ${MANIFEST_FILE} at its root.`;
    fail("usage", message, "Choose a command above. To start a package: vix-publish init");
  }
  log.info("Checking what there is to publish. For the other commands: vix-publish --help");
  const planned = await dryRun(context);
  const { id, version, delivery, registry = registryName(settings.registry) } = planned;
  if (!delivery) return publicationOutcome(context, planned);

  show(previewLines(delivery));
  const how = delivery.toFolder ? "" : ", by this pull request";
  if (!(await ask(log, `Publish ${id}@${version} to ${registry}${how}? [y/N] `)))
    fail("cancelled", "Nothing is published.", "To see the other commands: vix-publish --help");
  // The registry may have moved while the question stood. The steps that pass again have been shown.
  const again = { ...context, log: { ...log, done: log.debug } };
  return publicationOutcome(context, await publish(again, { version, dryRun: false }));
}

export function publishAfterAsking(context: Context, show: Show): Promise<Outcome> {
  return keepingFlags(context, (inner) => previewAndAsk(inner, show));
}
