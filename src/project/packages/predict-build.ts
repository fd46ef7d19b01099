// Foresees how a build will go, without running one.

import { asFailure, type Diagnostic, describePlace, Failure } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { isGitRow, repoOf } from "../../core/formats/lock";
import { shellWord } from "../../core/text/text";
import { isOnThisMachine } from "../../cpp/headers/system-headers";
import {
  checkDownloads,
  clashWarnings,
  generatedHeaderWarnings,
  missingHeaderWarnings,
  type NamedProfile,
  whereGenerated,
} from "../../cpp/usage/build-warnings";
import type { Need } from "../../cpp/usage/needs";
import { forgottenIncludeWarnings } from "../../cpp/usage/profile-rules";
import type { Context } from "../../io/context";
import type { Graph } from "../graph";
import { addPackages, destinationOf, setRangeCommand } from "../hint-commands";
import type { Packages } from "../store/packages";
import { describeRow } from "../store/store";
import type { LinkedPackage } from "./linking";
import { SiblingSearch, type Undeclared, undeclaredIds } from "./undeclared";
import { undeclaredWarnings } from "./undeclared-warnings";

/** How a build with these packages will go, as far as their files tell. */
export interface BuildPrediction {
  warnings: Diagnostic[];
  /** By package: the packages of its owner that it uses and the project lacks. */
  undeclared: Map<string, string[]>;
}

export interface PredictionSources {
  catalog?: Catalog;
  packages: Packages;
  graph: Graph;
  /** The ids that are new to the project. Only for those is the network used, or this machine's headers looked at. */
  arriving: ReadonlySet<string>;
}

async function undeclaredOf(
  context: Context,
  one: LinkedPackage,
  all: readonly LinkedPackage[],
  sources: PredictionSources,
): Promise<Undeclared> {
  const { catalog, packages, arriving } = sources;
  const unmet = one.unmet.filter((need) => need.certain && !whereGenerated(one.profile, need));
  if (!catalog || isGitRow(one.row))
    return { direct: new Map(), indirect: [], foreign: new Map(), lacking: [], rest: unmet };
  const search = new SiblingSearch(context, catalog, async (pin) => {
    const found = (arriving.has(one.row.id) || packages.isStored(pin)) && (await packages.load(pin).catch(asFailure));
    return found && !(found instanceof Failure) ? found : undefined;
  });
  const available = all.map((other) => ({ ...other, repo: repoOf(other.row), version: other.row.version }));
  return search.undeclaredBy({ id: one.row.id, repo: repoOf(one.row), unmet }, available);
}

/** This machine is looked at when the package arrives, or one that it uses, such as a download that is now locked. */
function missingHeaders(
  context: Context,
  one: LinkedPackage,
  { rest }: Undeclared,
  { arriving }: PredictionSources,
): Need[] {
  if (![one, ...one.met.map(({ by }) => by)].some(({ row }) => arriving.has(row.id))) return [];
  return rest.filter(({ kind, name }) => kind === "header" && !isOnThisMachine(context.settings.env, name));
}

function named({ row, profile }: LinkedPackage): NamedProfile {
  return { name: describeRow(row), profile };
}

function undeclaredWarningsOf(one: LinkedPackage, undeclared: Undeclared, graph: Graph): Diagnostic[] {
  const { row, isDev } = one;
  const hint = (ids: string[], isForeign: boolean): string => {
    const specs = isForeign ? ids.join(" ") : `${shellWord(`${row.id}@${row.requested}`)} --with-undeclared`;
    const destination = { module: destinationOf(graph, row.id).module, isDev };
    return `That is the package's fault. To make up for it: ${addPackages(specs, destination)}`;
  };
  return undeclaredWarnings(describeRow(row), undeclared, hint, (id, range) => setRangeCommand(graph, id, range));
}

/** For its downloads, and for the headers that a build will lack. What is not certain is only logged. */
function buildWarningsOf(context: Context, one: LinkedPackage, missingNeeds: readonly Need[]): Diagnostic[] {
  const { name, profile } = named(one);
  const met = one.met.map(({ need }) => need);
  const unmet = one.unmet.filter(({ certain }) => certain);
  const downloads = checkDownloads({ name, profile }, met);
  const mayDownload = profile.isCompiled && downloads.warnings.length + downloads.suspicions.length > 0;
  const missing = missingHeaderWarnings(name, missingNeeds, mayDownload);
  // Its CMake may find or write any header, and a public header may be one that nobody has to include.
  const doubtful = profile.isCMakeOnly ? [...missing, ...forgottenIncludeWarnings(profile, name)] : [];
  for (const suspicion of [...downloads.suspicions, ...doubtful])
    context.log.debug(`Not certain: ${describePlace(suspicion)}: ${suspicion.message}`);
  return [
    ...downloads.warnings,
    ...generatedHeaderWarnings({ name, profile }, unmet),
    ...(profile.isCMakeOnly ? [] : missing),
  ];
}

export async function predictBuild(
  context: Context,
  all: readonly LinkedPackage[],
  sources: PredictionSources,
): Promise<BuildPrediction> {
  const prediction: BuildPrediction = { warnings: clashWarnings(all.map(named)), undeclared: new Map() };
  for (const one of all) {
    const usable = all.filter(({ isDev }) => one.isDev || !isDev);
    const undeclared = await undeclaredOf(context, one, usable, sources);
    const isLacking = (id: string): boolean => !usable.some((other) => other.row.id === id);
    prediction.undeclared.set(one.row.id, undeclaredIds(undeclared).filter(isLacking));
    prediction.warnings.push(
      ...one.warnings,
      ...one.profile.warnings,
      ...undeclaredWarningsOf(one, undeclared, sources.graph),
      ...buildWarningsOf(context, one, missingHeaders(context, one, undeclared, sources)),
    );
  }
  return prediction;
}
