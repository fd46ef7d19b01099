// What the reader process does with headers. A parsed surface is large, so only what follows from it goes back.

import type { Diagnostic } from "../core/diagnostics/diagnostic";
import type { Api } from "../core/formats/api-document";
import type { UnknownHeader } from "./compare/bump";
import type { ApiChange } from "./compare/compare";
import { Lookup } from "./compare/lookup";
import { compareReleases } from "./compare/releases";
import { type ReleaseHeaders, withExclusions } from "./parse/exclusions";
import { describeApi, type HeaderSource, parseSurface, partialHeaders } from "./parse/surface";
import { nameOf } from "./parse/symbol";
import { planWitnesses, type WitnessPlan } from "./witness/plan";

export { fragmentsIn } from "./parse/fragments";

/** `partial` has a warning for each header that could not be parsed whole. */
export async function describe(
  { headers, excluded }: ReleaseHeaders,
  release: { package: string; version: string; commit: string },
): Promise<{ api: Api; partial: Diagnostic[] }> {
  const surface = withExclusions(await parseSurface(headers), excluded);
  return { api: describeApi(surface, release), partial: partialHeaders(surface) };
}

/** `partial` is of the newer release. */
export async function compare(
  older: ReleaseHeaders,
  newer: ReleaseHeaders,
  { withWitnesses }: { withWitnesses: boolean },
): Promise<{ changes: ApiChange[]; unknown: UnknownHeader[]; partial: Diagnostic[]; plan?: WitnessPlan }> {
  const { excluded, before, after, changes, unknown } = await compareReleases(older, newer);
  const compared = { changes, unknown, partial: partialHeaders(after) };
  if (!withWitnesses) return compared;
  const plan = planWitnesses(
    { lookup: new Lookup(before), headers: older.headers },
    { lookup: new Lookup(after), headers: newer.headers },
    excluded,
    changes,
  );
  return { ...compared, plan };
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
