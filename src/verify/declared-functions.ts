// Asks the linker whether users can call the functions that the headers declare. A program that only includes the
// headers links even where the package gives no library at all.

import { exclusionsOf } from "../cpp/api/parse/exclusions";
import { apiReader } from "../cpp/api/reader";
import type { Context } from "../io/context";
import type { Consumer } from "./consumer";
import { undefinedSymbols } from "./messages/linker";
import type { OfferedHeader } from "./offered-headers";
import { includeLines, subjectOf } from "./offered-headers";
import { errorsByWitness } from "./tool-output";

export interface DeclaredFunction {
  header: OfferedHeader;
  /** With its namespaces and classes. */
  name: string;
  line: number;
}

export interface Linkage {
  /** Those that the headers do not define themselves. */
  declared: DeclaredFunction[];
  /** Those of them that the package's library does not define either. */
  missing: DeclaredFunction[];
  /** The missing ones are there, as C functions. */
  needsExternC: boolean;
}

const MAX_PER_HEADER = 100;
const MAX_FUNCTIONS = 2000;
const MAX_ROUNDS = 3;

/** The functions whose name alone gives their address: no overloads, templates or operators. */
async function functionsIn(
  context: Context,
  { tried }: Consumer,
  headers: readonly OfferedHeader[],
): Promise<DeclaredFunction[]> {
  const { manifest, files } = tried.package;
  const excluded = exclusionsOf({ commit: "", files, manifest: Buffer.from(JSON.stringify(manifest?.value ?? {})) });
  const release = { package: tried.row.id, version: "", commit: "" };
  const { api } = await apiReader.run(context, subjectOf(tried), "describe", { headers, excluded }, release);
  const byPath = new Map(headers.map((header) => [header.path, header]));
  const functions = api.document.headers.flatMap(({ path, symbols }) => {
    const header = byPath.get(path);
    const plain = symbols.filter(
      ({ kind, qualifiedName, signature }) =>
        kind === "function" && /^[\w:]+$/.test(qualifiedName) && !signature.startsWith("template"),
    );
    return header
      ? plain.slice(0, MAX_PER_HEADER).map(({ qualifiedName: name, line }) => ({ header, name, line }))
      : [];
  });
  return functions.slice(0, MAX_FUNCTIONS);
}

function addressesOf(functions: readonly DeclaredFunction[]): string {
  return functions.map(({ name }, at) => `#line 1 "witness-${at}"\nauto vix_address_${at} = &::${name};\n`).join("");
}

/** Leaves out those whose address does not compile, such as one that is declared for another platform. */
async function addressable(
  consumer: Consumer,
  includes: string,
  functions: DeclaredFunction[],
): Promise<DeclaredFunction[]> {
  let left = functions;
  for (let round = 0; round < MAX_ROUNDS && left.length > 0; round++) {
    const { ok, output } = await consumer.compile(includes + addressesOf(left));
    if (ok) return left;
    const { errors } = errorsByWitness(output);
    if (errors.size === 0) break;
    left = left.filter((_, at) => !errors.has(at));
  }
  return [];
}

/** A symbol has the inline namespaces that a name may lack, and that of a C function has no namespace. */
function namedIn(output: string, functions: readonly DeclaredFunction[]): DeclaredFunction[] {
  const symbols = undefinedSymbols(output).map((symbol) => symbol.replace(/\[abi:\w+\]|\(.*/g, "").split("::"));
  const byLastName = Map.groupBy(symbols, (steps) => steps.at(-1));
  return functions.filter(({ name }) => {
    const steps = name.split("::");
    const isSame = (symbol: string[]): boolean => symbol.length === 1 || steps.every((step) => symbol.includes(step));
    // 32-bit Windows puts an underscore before the name of a C function.
    return (byLastName.get(steps.at(-1)) ?? byLastName.get(`_${steps.at(-1)}`))?.some(isSame);
  });
}

/** `included` link as one program. `declaring` are those, and what they include under a rarer extension. */
export async function linkDeclared(
  context: Context,
  consumer: Consumer,
  included: readonly OfferedHeader[],
  declaring: readonly OfferedHeader[],
): Promise<Linkage | undefined> {
  const includes = includeLines(included);
  const functions = await addressable(consumer, includes, await functionsIn(context, consumer, declaring));
  if (functions.length === 0) return undefined;
  const source = includes + addressesOf(functions);
  const missing = namedIn((await consumer.linkOnce(source)).output, functions);
  if (missing.length === 0) return undefined;
  const declared = namedIn((await consumer.linkWithoutLibraries(source)).output, functions);
  const hasC = consumer.tried.profile.tree.paths.some((path) => path.endsWith(".c"));
  const needsExternC = hasC && (await consumer.linkOnce(`extern "C" {\n${includes}}\n${addressesOf(missing)}`)).ok;
  return { declared: [...new Set([...declared, ...missing])], missing, needsExternC };
}
