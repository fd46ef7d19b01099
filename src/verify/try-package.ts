// Builds one package in a consumer: its library, each header alone, and all of them in two source files.

import { isInternalHeader, withoutArguments } from "../api/compare/lookup";
import { excludesHeader, exclusionsOf } from "../api/parse/exclusions";
import { apiHeaders } from "../api/parse/read";
import type { HeaderSource } from "../api/parse/surface";
import { apiReader } from "../api/reader";
import { includeLine } from "../api/witness/witness";
import { inFolder } from "../core/cmake/values";
import type { Place } from "../core/diagnostics/diagnostic";
import { isSystemHeader } from "../core/package/includes";
import { count } from "../core/text/text";
import type { Context, Log } from "../io/context";
import { progressOf } from "../io/progress";
import type { Wired } from "../project/needs/wiring";
import type { Graph } from "../project/resolve/graph";
import { describeRow } from "../project/store/store";
import { Consumer } from "./consumer";
import type { ToolError } from "./tool-output";
import type { ToolResult, Workshop } from "./workshop";

export interface BuildFault extends ToolError {
  code: "build-failed" | "header-broken" | "link-failed";
  /** What failed, as the start of a sentence. */
  what: string;
  hint: string;
}

export interface Tried {
  consumer: Consumer;
  faults: BuildFault[];
  /** How many headers compile alone. */
  headers: number;
}

/** The headers that the package offers, with their text. */
function headersOf({ package: stored, profile }: Wired): (HeaderSource & { isInternal: boolean })[] {
  const manifest = stored.manifest?.value;
  const excluded = exclusionsOf({ commit: "", files: [], manifest: manifest && Buffer.from(JSON.stringify(manifest)) });
  const found = apiHeaders({ commit: "", files: stored.files }, manifest);
  return [...new Map(found.map((header) => [header.file.path, header])).values()].map(
    ({ includeRoot, path, file }) => ({
      includeRoot,
      path,
      text: profile.tree.read(file.path),
      isInternal: isInternalHeader({ path, isExcluded: excludesHeader(excluded, { includeRoot, path }) }),
    }),
  );
}

function subjectOf({ row }: Wired): string {
  return `the headers of ${describeRow(row)}`;
}

/** A header for another system fails here through no fault of its own. */
function isForOtherSystem({ message }: ToolError): boolean {
  const missing = missingFile(message) ?? "";
  return missing.endsWith(".h") && isSystemHeader(missing);
}

export function missingFile(message: string): string | undefined {
  const [, gcc, clang] = /^(?:(.+): No such file or directory|'(.+)' file not found)/.exec(message) ?? [];
  return gcc ?? clang;
}

function exclusionOf(header: string): string {
  return `"apiExclude": { "headers": [${JSON.stringify(header)}] }`;
}

async function tryHeader(consumer: Consumer, { path, includeRoot }: HeaderSource): Promise<BuildFault | undefined> {
  const twice = await consumer.compile(`${includeLine(path)}\n`.repeat(2));
  if (twice.ok) return undefined;
  const once = await consumer.compile(`${includeLine(path)}\n`);
  const error = consumer.explain(once.ok ? twice : once);
  const place = error.place.file ? error.place : { file: inFolder(includeRoot === "." ? "" : includeRoot, path) };
  const [what, hint] = once.ok
    ? [`${path} cannot be included twice`, "Start it with #pragma once."]
    : [
        `${path} does not compile on its own`,
        `Include what it uses. If it is not for users, put ${exclusionOf(path)} in vix.json.`,
      ];
  return { ...error, place, code: "header-broken", what, hint };
}

function fragmentsOf(context: Context, tried: Wired): Promise<Set<string>> {
  return apiReader.run(context, subjectOf(tried), "fragmentsIn", headersOf(tried));
}

async function tryHeaders(
  workshop: Workshop,
  consumer: Consumer,
): Promise<{ sound: HeaderSource[]; faults: BuildFault[] }> {
  const offered = headersOf(consumer.tried).filter(({ isInternal }) => !isInternal);
  const step = progressOf(
    workshop.context.log,
    `Compiling ${count(offered.length, "header")} of ${describeRow(consumer.tried.row)}`,
    offered.length,
  );
  const results = await Promise.all(offered.map((header) => tryHeader(consumer, header).finally(step)));
  const fragments = results.some(Boolean) ? await fragmentsOf(workshop.context, consumer.tried) : new Set();
  const isExcused = (fault: BuildFault, at: number): boolean =>
    fragments.has(offered[at]?.path) || isForOtherSystem(fault);
  return {
    sound: offered.filter((_, at) => !results[at]),
    faults: results.flatMap((fault, at) => (fault && !isExcused(fault, at) ? fault : [])),
  };
}

/** A linker names the symbol and no line, so the headers are asked where it is. */
async function placeOfSymbol(context: Context, tried: Wired, symbol: string): Promise<Place> {
  const name = withoutArguments(symbol.replace(/\[abi:\w+\]|\(.*/g, "")).replace(/.*::|.* /, "");
  const headers = headersOf(tried).filter(({ text }) => text?.includes(name));
  const found = await apiReader.run(context, subjectOf(tried), "findDeclaration", headers, symbol, name);
  if (!found) return {};
  return { file: inFolder(found.includeRoot === "." ? "" : found.includeRoot, found.path), line: found.line };
}

async function tryLinking(
  context: Context,
  consumer: Consumer,
  headers: readonly HeaderSource[],
): Promise<BuildFault[]> {
  const result = await consumer.linkTwice(headers.map(({ path }) => `${includeLine(path)}\n`).join(""));
  if (result.ok) return [];
  // A fragment may hold the definitions of the compiled library. Users get it only if its header includes it.
  const fragments = await fragmentsOf(context, consumer.tried);
  const whole = headers.filter(({ path }) => !fragments.has(path));
  if (whole.length < headers.length) return tryLinking(context, consumer, whole);
  const error = consumer.explain(result);
  if (!error.symbol) {
    const hint = `Mend the clash. If a header is an alternative to another, put ${exclusionOf("HEADER")} in vix.json.`;
    return [{ ...error, code: "link-failed", what: "A program that includes all of the headers does not build", hint }];
  }
  const hint = /multiple|duplicate/.test(error.message)
    ? "Mark it inline, or define it in a source file."
    : 'Define it, or name its library in CMakeLists.txt or under "usage" in vix.json.';
  const place = await placeOfSymbol(context, consumer.tried, error.symbol);
  return [
    { ...error, place, code: "link-failed", what: "Two source files that include the headers do not link", hint },
  ];
}

export async function tryPackage(workshop: Workshop, graph: Graph, id: string): Promise<Tried> {
  const consumer = await Consumer.install(workshop, graph, id);
  const stopped = (result: ToolResult, what: string): Tried => {
    const hint =
      "It is built as part of another project, with only the dependencies in vix.json. --verbose shows everything.";
    return { consumer, headers: 0, faults: [{ ...consumer.explain(result), code: "build-failed", what, hint }] };
  };
  const configured = await consumer.configure();
  if (!configured.ok) return stopped(configured, "CMake stops");
  if (consumer.installed.some(({ profile }) => profile.isCompiled)) {
    workshop.context.log.info(`Building ${describeRow(consumer.tried.row)}`);
    const built = await consumer.buildLibraries();
    if (!built.ok) return stopped(built, "The build stops");
  }
  if (consumer.tried.profile.type === "executable") return { consumer, headers: 0, faults: [] };
  const { sound, faults } = await tryHeaders(workshop, consumer);
  return {
    consumer,
    headers: sound.length,
    faults: [...faults, ...(await tryLinking(workshop.context, consumer, sound))],
  };
}

/** A fault as one sentence. The rest of what the tool printed goes to --verbose. */
export function tellFault(log: Log, { what, message, output }: BuildFault): string {
  for (const line of output.split("\n").filter(Boolean)) log.debug(line);
  return `${what}: ${message.replace(/\.$/, "")}.`;
}
