// Explains why nothing in the registry satisfies a requirement. `others` are the project's further requirements that
// nothing satisfies. A suggested command resolves the whole project, so it would fail unless it fixed those too.

import { attempt, Failure, fail } from "../../core/diagnostics/diagnostic";
import { availableVersions, type Entry } from "../../core/entry/entry";
import { DEV_FIELD } from "../../core/formats/dependencies";
import { satisfies } from "../../core/formats/version";
import { listSome } from "../../core/text/text";
import type { Member } from "../../registry/view/member";
import { failMissing } from "../../registry/view/missing";
import type { RegistryView } from "../../registry/view/view";
import { chain, comesFromDev, type Requirement, requiredByNote } from "../graph";
import { addPackages } from "../hint-commands";

/** Earlier releases ignored the field, so a project that has not changed can have a package there that no registry has. */
function asUnknownDev(failure: Failure, unknown: readonly [Requirement, ...Requirement[]]): Failure {
  const ids = unknown.map(({ id }) => id);
  const [subject, object] =
    ids.length > 1 ? [`Unknown in ${DEV_FIELD}: ${listSome(ids)}`, "them"] : [`It is in ${DEV_FIELD}`, "it"];
  const drop = `${subject}. To drop ${object}, run \`vix-publish remove ${ids.join(" ")}\`.`;
  return new Failure(
    failure.diagnostics.map((fault) => ({
      ...fault,
      ...unknown[0].findPlace?.(),
      hint: `${drop} Otherwise: ${fault.hint}`,
    })),
  );
}

function versionHint(entry: Entry, requirement: Requirement, others: readonly Requirement[]): string {
  const choices = listSome(availableVersions(entry).toReversed());
  if (!choices) return "It has no version that can be installed. Do without it, or tell its authors.";
  if (others.length > 0)
    return `Its versions are ${choices}. Edit the project's files, since nothing satisfies ${listSome(others.map(chain))} either.`;
  const { id, formerId = id, by } = requirement;
  const [added, destination] = by ? [id, { isDev: comesFromDev(requirement) }] : [formerId, requirement];
  return `Add one of its versions (${choices}): ${addPackages(`${added}@VERSION`, destination)}`;
}

/** `holder` is another registry that has the package. */
export function explainMissing(
  registry: RegistryView,
  requirement: Requirement,
  others: readonly Requirement[] = [],
  holder?: Member,
): never {
  const { id, range } = requirement;
  const context = requiredByNote(requirement);
  const entry = registry.document(id)?.value;
  if (!entry) {
    const failure = attempt(() => failMissing(registry, id, { requiredBy: context, holder }));
    const isUnknownDev = (one: Requirement): boolean => one.isDev === true && !registry.entry(one.id);
    throw requirement.isDev ? asUnknownDev(failure, [requirement, ...others.filter(isUnknownDev)]) : failure;
  }
  const isYanked = Object.keys(entry.versions).some((version) => satisfies(version, range));
  const message = isYanked
    ? `Every version of ${id} that satisfies ${range} is yanked.`
    : `No version of ${id} satisfies ${range}.`;
  return fail("dependency-unavailable", message + context, versionHint(entry, requirement, others));
}
