// What the reader process does with headers. A parsed surface is large, so only what follows from it goes back.

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import type { Api } from "../../core/formats/api-document";
import type { ComparedRelease } from "./build/build-files";
import { partlyParsed, type UnknownHeader } from "./compare/bump";
import type { ApiChange } from "./compare/compare";
import { reachedByUsers } from "./compare/helpers";
import { Lookup } from "./compare/lookup";
import { compareReleases, type PreprocessedTexts } from "./compare/releases";
import { describeApi, partialHeaders, type ReleaseId } from "./parse/describe";
import { type ReleaseHeaders, withExclusions } from "./parse/exclusions";
import { type HeaderSource, parseSurface, type Surface } from "./parse/surface";
import { nameOf } from "./parse/symbol";
import { planWitnesses, type WitnessPlan } from "./witness/plan";

export { readLayout } from "./build/layout";
export { fragmentsIn } from "./parse/fragments";
export { splitPreprocessed } from "./parse/preprocessed";
export { entryHeaders } from "./witness/plan";

/** `partial` has a warning for each header that users reach, and that could not be parsed whole. */
export async function describe(
  { headers, excluded }: ReleaseHeaders,
  release: ReleaseId,
): Promise<{ api: Api; partial: Diagnostic[] }> {
  const surface = withExclusions(await parseSurface(headers), excluded);
  const reached = surface.some(({ unparsed }) => unparsed) ? reachedByUsers(surface) : undefined;
  return { api: describeApi(surface, release), partial: partialHeaders(surface.filter((one) => reached?.has(one))) };
}

interface Compared {
  changes: ApiChange[];
  unknown: UnknownHeader[];
  /** Of the newer release. */
  partial: Diagnostic[];
}

export async function compare(older: ComparedRelease, newer: ComparedRelease): Promise<Compared> {
  const { after, changes, unknown } = await compareReleases(older, newer);
  return { changes, unknown, partial: partialHeaders(after) };
}

/** Compares the preprocessed headers. Only unread ones count as unknown, since the compiler checks the rest. */
export async function planTrial(
  older: ComparedRelease,
  newer: ComparedRelease,
  preprocessed: PreprocessedTexts,
): Promise<Compared & { plan: WitnessPlan }> {
  const { excluded, before, after, changes, standard } = await compareReleases(older, newer, preprocessed);
  const plan = planWitnesses(
    { lookup: new Lookup(before), headers: older.headers },
    { lookup: new Lookup(after), headers: newer.headers },
    excluded,
    changes,
  );
  const unread = (surface: Surface): Surface => surface.filter(({ unparsed }) => unparsed?.words === "all");
  const unknown = partlyParsed(unread(before), unread(after));
  return { changes, unknown, partial: partialHeaders(unread(after)), plan: { ...plan, standard } };
}

/** Where a symbol is declared. `symbol` is as a linker prints it, and `name` is its last part. */
export async function findDeclaration(
  headers: readonly HeaderSource[],
  symbol: string,
  name: string,
): Promise<{ includeRoot: string; path: string; line: number } | undefined> {
  for (const { includeRoot, path, symbols } of await parseSurface(headers)) {
    const found = symbols.find((one) => nameOf(one) === name && symbol.includes(one.qualifiedName));
    if (found) return { includeRoot, path, line: found.line };
  }
  return undefined;
}
