// Builds a program of two source files that both include the headers.

import { describePlace, type Place } from "../core/diagnostics/diagnostic";
import { withoutArguments } from "../cpp/api/compare/lookup";
import { apiReader } from "../cpp/api/reader";
import type { Context } from "../io/context";
import type { Consumer } from "./consumer";
import { exclusionOf, type Findings } from "./findings";
import { missingLibrary } from "./messages/linker";
import { isRedefinition } from "./messages/meaning";
import type { HeaderSet, OfferedHeader } from "./offered-headers";
import { includeLines, isForOneSourceFile, readmeOf, subjectOf } from "./offered-headers";
import { countErrors, failingLine, type ToolError } from "./tool-output";

const MAX_CLASHES = 12;
const MAX_MACROS = 3;

function testedMacros({ all }: HeaderSet): Set<string> {
  const tests = all.flatMap(({ text = "" }) => text.match(/^[ \t]*#[ \t]*(el)?if.*/gm) ?? []);
  return new Set(tests.flatMap((line) => line.split(/\W+/)));
}

/** The macros that the README has users define. One may make a single-header library leave its definitions out. */
function documentedMacros(set: HeaderSet, readme: string): string[] {
  const shown = new Set(readme.match(/(?<=#[ \t]{0,8}define )\w+/g));
  return [...shown.intersection(testedMacros(set))].slice(0, MAX_MACROS);
}

/** The macros that may make a single-header library define its functions, the likeliest first. */
export function implementationMacros(set: HeaderSet): string[] {
  const macros = [...testedMacros(set)].filter((word) => /_(IMPL|IMPLEMENT\w*|RUNNER)$/.test(word));
  return macros.sort((a, b) => a.length - b.length).slice(0, MAX_MACROS);
}

/** The package's macros that the README shows on a line of their own. Users may have to define a global with one. */
function setupMacros({ all }: HeaderSet, readme: string): string[] {
  const shown = new Set(readme.match(/(?<=^[ \t]{0,8})[A-Z]\w*_\w+(\(\))?(?=;?[ \t\r]*$)/gm));
  const defined = new Set(all.flatMap(({ text = "" }) => text.match(/(?<=#[ \t]{0,8}define )\w+/g) ?? []));
  return [...shown].filter((use) => defined.has(use.replace("()", ""))).slice(0, MAX_MACROS);
}

/** The definitions may well be behind that macro, and fail for what this compiler lacks. */
function describeObstacle(definition: string, { message, place }: ToolError): string {
  const where = place.file ? `${describePlace({ file: place.file, line: place.line })}: ` : "";
  return ` If ${definition.trim()} should bring it, that does not compile here: ${where}${message}`;
}

class Program {
  readonly findings: Findings = { faults: [], unchecked: [] };
  /** The headers of the program that has linked. */
  linked: readonly OfferedHeader[] = [];

  constructor(
    private readonly context: Context,
    private readonly consumer: Consumer,
    private readonly set: HeaderSet,
  ) {}

  async build(headers: readonly OfferedHeader[]): Promise<void> {
    const error = await this.link(headers);
    if (!error) {
      this.linked = headers;
      return;
    }
    if (error.symbol) return this.judgeSymbol(headers, error, error.symbol);
    const compatible = await this.withoutClashes(headers);
    if (compatible.length < headers.length) return this.build(compatible);
    const library = missingLibrary(error.output);
    const what = "A program that includes the headers does not build";
    const hint = library
      ? `If ${library} is for a shared library, that has to export something: use __declspec(dllexport), or set its WINDOWS_EXPORT_ALL_SYMBOLS.`
      : "--verbose shows everything.";
    this.findings.faults.push({ ...error, code: "link-failed", what, hint });
  }

  private async link(headers: readonly OfferedHeader[], firstOnly?: string): Promise<ToolError | undefined> {
    const result = await this.consumer.linkTwice(includeLines(headers), firstOnly);
    return result.ok ? undefined : this.consumer.explain(result);
  }

  /** Takes out each header that does not compile after those before it. */
  private async withoutClashes(headers: readonly OfferedHeader[]): Promise<readonly OfferedHeader[]> {
    let left = headers;
    for (let round = 0; ; round++) {
      const result = await this.consumer.compile(includeLines(left));
      if (result.ok) return left;
      const culprit =
        round < MAX_CLASHES ? left[(failingLine(result.output) ?? (await this.fewestThatFail(left))) - 1] : undefined;
      const dropped = culprit ? [culprit] : left.slice(1);
      if (dropped.length === 0) return left;
      left = left.filter((one) => !dropped.includes(one));
      if (culprit && (await this.clashesByMistake(left, culprit))) continue;
      const { message, place } = this.consumer.explain(result);
      const paths = dropped.map(({ path }) => path);
      const hint = `That is no fault if it is an alternative to another. To silence this, put ${exclusionOf(culprit ? paths : ["HEADER"])} in vix.json.`;
      this.findings.unchecked.push({ headers: paths, reason: `with the other headers: ${message}`, hint, place });
    }
  }

  /** How many of the headers, from the first on, it takes to fail. MSVC does not say which #include led to an error. */
  private async fewestThatFail(headers: readonly OfferedHeader[]): Promise<number> {
    let [good, bad] = [1, headers.length];
    while (bad - good > 1) {
      const middle = (good + bad) >> 1;
      if ((await this.consumer.compile(includeLines(headers.slice(0, middle)))).ok) good = middle;
      else bad = middle;
    }
    return bad > 1 ? bad : 0;
  }

  /** An alternative to the main header defines many of its names again, or says so. A mistake does that to one. */
  private async clashesByMistake(others: readonly OfferedHeader[], culprit: OfferedHeader): Promise<boolean> {
    const main = others.find(({ isMain }) => isMain);
    if (!main || culprit.isMain) return false;
    const result = await this.consumer.compile(includeLines([main, culprit]));
    const error = this.consumer.explain(result);
    if (countErrors(result.output) !== 1 || !isRedefinition(error.message)) return false;
    const hint = `Rename one of the two. If the header is an alternative, put ${exclusionOf([culprit.path])} in vix.json.`;
    const what = `${culprit.path} cannot be included with ${main.path}`;
    this.findings.faults.push({ ...error, code: "link-failed", what, hint });
    return true;
  }

  /** What users may have to put in one source file, so that a symbol is defined exactly once. */
  private setupsToTry(headers: readonly OfferedHeader[], isDuplicate: boolean): string[] {
    const { profile } = this.consumer.tried;
    const readme = readmeOf(profile);
    const switches = isDuplicate ? documentedMacros(this.set, readme) : implementationMacros(this.set);
    return [
      ...(profile.isCompiled ? [] : switches).map((macro) => `#define ${macro}\n`),
      ...(isDuplicate ? [] : setupMacros(this.set, readme)).map((use) => `${includeLines(headers)}${use};\n`),
    ];
  }

  private async judgeSymbol(headers: readonly OfferedHeader[], error: ToolError, symbol: string): Promise<void> {
    const isDuplicate = error.isDuplicate === true;
    let obstacle = "";
    for (const setup of this.setupsToTry(headers, isDuplicate)) {
      const failed = await this.link(headers, setup);
      if (!failed) {
        this.linked = headers;
        return;
      }
      if (!isDuplicate && !failed.symbol && setup.startsWith("#define")) obstacle ||= describeObstacle(setup, failed);
    }
    const place = await this.placeOf(symbol);
    const mains = headers.filter(({ isMain }) => isMain);
    if (!isDuplicate && mains.length < headers.length) {
      // Another header may be for a library that its users link themselves, so only the main ones have to link.
      const faults = this.findings.faults.length;
      await this.build(mains);
      if (this.findings.faults.length > faults) return;
      const hint = `That is no fault if the header that uses it is optional. If not, define it, or name its library under "usage" in vix.json.`;
      const rest = headers.filter(({ isMain }) => !isMain).map(({ path }) => path);
      this.findings.unchecked.push({ headers: rest, reason: `in a linked program: ${error.message}`, hint, place });
      return;
    }
    const hint = isDuplicate
      ? "Mark it inline, or define it in a source file."
      : `Define it, or name its library in CMakeLists.txt or under "usage" in vix.json.${obstacle}`;
    const what = "Two source files that include the headers do not link";
    this.findings.faults.push({ ...error, place, code: "link-failed", what, hint });
  }

  /** A linker names the symbol and no line, so the headers are asked where it is. */
  private async placeOf(symbol: string): Promise<Place> {
    const name = withoutArguments(symbol.replace(/\[abi:\w+\]|\(.*/g, "")).replace(/.*::|.* /, "");
    const headers = this.set.all.filter(({ text, file }) => file && text?.includes(name));
    const subject = subjectOf(this.consumer.tried);
    const found = await apiReader.run(this.context, subject, "findDeclaration", headers, symbol, name);
    return found ? { file: headers.find(({ path }) => path === found.path)?.file, line: found.line } : {};
  }
}

/** `headers` are those that compile alone. */
export async function tryTogether(
  context: Context,
  consumer: Consumer,
  set: HeaderSet,
  headers: readonly OfferedHeader[],
): Promise<Findings & { linked: readonly OfferedHeader[] }> {
  const program = new Program(context, consumer, set);
  // A fragment may hold the definitions of the compiled library. Users get it only if its header includes it.
  const whole = headers.filter((one) => one.isMain || !(set.fragments.has(one.path) || isForOneSourceFile(one)));
  const isOnlyGuessed = !consumer.tried.profile.isCompiled && whole.every(({ mayBePrivate }) => mayBePrivate);
  await program.build(whole.filter(({ mayBePrivate }) => isOnlyGuessed || !mayBePrivate));
  return { ...program.findings, linked: program.linked };
}
