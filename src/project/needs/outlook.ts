// Foresees how a build will go, without running one.

import { asFailure, type Diagnostic, Failure } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { isGitRow, repoOf } from "../../core/formats/lock";
import { checkProfile } from "../../core/package/profile-rules";
import { shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import type { Packages } from "../store/packages";
import { describeRow } from "../store/store";
import { clashWarnings, downloadWarnings, generatedHeaderWarnings, makerOf, missingHeaderWarnings } from "./advice";
import { isOnThisMachine } from "./system-headers";
import { SiblingSearch, type Undeclared, undeclaredIds, undeclaredWarnings } from "./undeclared";
import type { Wired } from "./wiring";

/** How a build with these packages will go, as far as their files tell. */
export interface Outlook {
  warnings: Diagnostic[];
  /** By package: the packages of its owner that it uses and the project lacks. */
  undeclared: Map<string, string[]>;
}

export interface OutlookSources {
  catalog?: Catalog;
  packages: Packages;
  /** The ids that are new to the project. Only for those is the network used, or this machine's headers looked at. */
  arriving: ReadonlySet<string>;
}

async function undeclaredOf(
  context: Context,
  one: Wired,
  all: readonly Wired[],
  sources: OutlookSources,
): Promise<Undeclared> {
  const { catalog, packages, arriving } = sources;
  const unmet = one.unmet.filter((need) => need.certain && !makerOf(one, need));
  if (!catalog || isGitRow(one.row)) return { direct: new Map(), indirect: [], foreign: new Map(), rest: unmet };
  const search = new SiblingSearch(context, catalog, async (pin) => {
    const found = (arriving.has(one.row.id) || packages.isStored(pin)) && (await packages.load(pin).catch(asFailure));
    return found && !(found instanceof Failure) ? found : undefined;
  });
  const atHand = all.map((other) => ({ ...other, repo: repoOf(other.row) }));
  return search.undeclaredBy({ id: one.row.id, repo: repoOf(one.row), unmet }, atHand);
}

export async function buildOutlook(context: Context, all: readonly Wired[], sources: OutlookSources): Promise<Outlook> {
  const outlook: Outlook = { warnings: clashWarnings(all), undeclared: new Map() };
  for (const one of all) {
    const { row, profile } = one;
    const undeclared = await undeclaredOf(context, one, all, sources);
    const isLacking = (id: string): boolean => !all.some((other) => other.row.id === id);
    const hint = (ids: string[], isForeign: boolean): string =>
      `That is the package's fault. To make up for it: vix-publish add ${isForeign ? ids.join(" ") : `${shellWord(`${row.id}@${row.requested}`)} --with-undeclared`}`;
    // What a guest downloads may bring any header.
    const isChecked = sources.arriving.has(row.id) && !(profile.isCompiled && downloadWarnings(one).length > 0);
    const missing = undeclared.rest.filter(
      ({ kind, name }) => isChecked && kind === "header" && !isOnThisMachine(context.settings.env, name),
    );
    outlook.undeclared.set(row.id, undeclaredIds(undeclared).filter(isLacking));
    outlook.warnings.push(
      ...one.warnings,
      ...checkProfile(profile, describeRow(row)),
      ...undeclaredWarnings(describeRow(row), undeclared, hint),
      ...downloadWarnings(one),
      ...generatedHeaderWarnings(
        one,
        one.unmet.filter(({ certain }) => certain),
      ),
      ...missingHeaderWarnings(one, missing),
    );
  }
  return outlook;
}
