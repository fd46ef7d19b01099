import { posix } from "node:path";
import { anyOf } from "../../../core/text/patterns";
import type { Surface } from "../parse/surface";
import { type ApiSymbol, type HeaderApi, isHiddenPath, isRecord, isVisible, nameOf } from "../parse/symbol";

export function withoutArguments(name: string): string {
  const stripped = name.replace(/<[^<>]*>/g, "");
  return stripped === name ? name : withoutArguments(stripped);
}

const BUNDLED_FOLDER = /^(bundled|(third|3rd)[-_]?party|vendor(ed)?)$/i;
const PRIVATE_FILE = new RegExp(
  anyOf({
    implementation: /\.ipp$/,
    lastWord: /(^|[-_/.])(details?|internals?|priv|private)\.\w+$/,
    qtStyle: /_p\.h$/,
    camelCase: /[a-z](Private|Internal)\.\w+$/,
  }),
);

/** Users are not meant to include these. */
export function isInternalHeader({
  path,
  isExcluded,
  isPrivate,
}: Pick<HeaderApi, "path" | "isExcluded" | "isPrivate">): boolean {
  const folders = path.split("/").slice(0, -1);
  const isBundled = folders.some((folder) => BUNDLED_FOLDER.test(folder));
  return isExcluded || isPrivate || isBundled || isHiddenPath(folders) || PRIVATE_FILE.test(path);
}

/** `uncertain` is where a name may come from something that cannot be seen, such as a base class in another library. */
interface LookupResult {
  symbols: ApiSymbol[];
  uncertain: boolean;
}

/** How many names one search tries, through aliases and bases. */
const MAX_NAMES_TRIED = 144;

/** Where else to look for a member of `scope`, which is `owner` under that name or another. */
function typesToSearch(owner: ApiSymbol, scope: string): (string | undefined)[] {
  if (owner.kind === "alias") return [owner.type];
  const moved = `${owner.qualifiedName}::` === scope ? [] : [owner.qualifiedName];
  return isRecord(owner) ? [...moved, ...(owner.bases ?? [])] : moved;
}

/** A template's defaults may be on a forward declaration in another header. */
function withDefaultsFrom(forwards: readonly ApiSymbol[], symbol: ApiSymbol): ApiSymbol {
  const declaring = (at: number): ApiSymbol | undefined =>
    forwards.find((one) => one.templateParameters?.[at]?.optional);
  const templateParameters = symbol.templateParameters?.map((one, at) => ({
    ...one,
    optional: one.optional || declaring(at) !== undefined,
  }));
  const templateSlots = symbol.templateSlots?.map((slot, at) => ({
    ...slot,
    default: slot.default ?? declaring(at)?.templateSlots?.[at]?.default,
  }));
  return { ...symbol, templateParameters, templateSlots };
}

/** Finds names in a release roughly as a compiler would: through aliases, using-declarations and base classes. */
export class Lookup {
  readonly symbols: ApiSymbol[];
  private readonly byName: Map<string, ApiSymbol[]>;
  private readonly byScope: Map<string, ApiSymbol[]>;
  private readonly headers = new Map<ApiSymbol, HeaderApi>();
  private readonly byPath: Map<string, HeaderApi>;
  private readonly types: Map<string, ApiSymbol>;
  private readonly operators: Map<string, ApiSymbol[]>;
  /** For each word, the unparsed parts that contain it, each as the set of its words. */
  private readonly unparsedWith = new Map<string, ReadonlySet<string>[]>();
  private readonly hasUnreadHeader: boolean;
  private macroHeaders?: Map<string, { header: HeaderApi }[]>;
  private unscopedValues?: Set<string>;
  private readonly reachable = new Map<string, Set<HeaderApi>>();

  constructor(readonly surface: Surface) {
    const isForward = ({ traits }: ApiSymbol): boolean => traits.includes("forward");
    const forwards = Map.groupBy(
      surface.flatMap(({ symbols }) => symbols.filter(isForward)),
      ({ qualifiedName }) => qualifiedName,
    );
    for (const header of surface) {
      for (const symbol of header.symbols.filter((one) => !isForward(one)))
        this.headers.set(withDefaultsFrom(forwards.get(symbol.qualifiedName) ?? [], symbol), header);
    }
    this.symbols = [...this.headers.keys()];
    this.byName = Map.groupBy(
      this.symbols.filter(({ kind }) => kind !== "deduction guide"),
      ({ qualifiedName }) => qualifiedName,
    );
    this.byScope = Map.groupBy(this.symbols, ({ friendOf, scope }) => friendOf ?? scope);
    this.types = new Map(
      this.symbols.filter((one) => isRecord(one) || /^enum( |$)/.test(one.kind)).map((one) => [nameOf(one), one]),
    );
    this.byPath = new Map(surface.map((header) => [header.path, header]));
    this.operators = Map.groupBy(
      this.symbols.filter((one) => nameOf(one).startsWith("operator") && isVisible(one)),
      nameOf,
    );
    this.hasUnreadHeader = surface.some(({ unparsed }) => unparsed?.words === "all");
    for (const { unparsed } of surface) {
      if (!unparsed || unparsed.words === "all") continue;
      for (const word of unparsed.words) this.unparsedWith.getOrInsert(word, []).push(unparsed.words);
    }
  }

  headerOf(symbol: ApiSymbol): HeaderApi {
    return this.headers.get(symbol) as HeaderApi;
  }

  header(path: string): HeaderApi | undefined {
    return this.byPath.get(path);
  }

  declared(qualifiedName: string): ApiSymbol[] {
    return this.byName.get(qualifiedName) ?? [];
  }

  /** What a class, an enum or a namespace declares itself, a class's friends included. */
  membersOf(qualifiedName: string): ApiSymbol[] {
    return this.byScope.get(`${qualifiedName}::`) ?? [];
  }

  /** Whether an enum that is no `enum class` declares this name in the enclosing scope. */
  hasUnscopedValue(qualifiedName: string): boolean {
    this.unscopedValues ??= new Set(
      this.symbols.flatMap(({ kind, scope, qualifiedName: name }) =>
        kind === "enum" ? this.membersOf(name).map((value) => scope + nameOf(value)) : [],
      ),
    );
    return this.unscopedValues.has(qualifiedName);
  }

  /** The visible operators of this name, in every scope. */
  operatorsNamed(name: string): ApiSymbol[] {
    return this.operators.get(name) ?? [];
  }

  /** A class or an enum by its own name alone. */
  named(name: string): ApiSymbol | undefined {
    return this.types.get(name);
  }

  /** The class, enum, alias or namespace that a type written in `scope` names. */
  resolve(type: string, scope: string): ApiSymbol | undefined {
    const name = withoutArguments(type).replace(/^::/, "");
    const steps = scope.split("::").slice(0, -1);
    for (let depth = steps.length; depth >= 0; depth--) {
      const found = this.declared([...steps.slice(0, depth), name].join("::")).find(({ parameters }) => !parameters);
      if (found) return found;
    }
    return undefined;
  }

  /** The declarations that a user's code finds when it writes `scope` + `name`. */
  find(scope: string, name: string, seen = new Set<string>()): LookupResult {
    if (seen.has(scope + name) || seen.size > MAX_NAMES_TRIED) return { symbols: [], uncertain: false };
    seen.add(scope + name);
    const here = this.declared(scope + name);
    const symbols = here.filter(({ kind }) => kind !== "using");
    // What a using-declaration brings in is only known to exist.
    if (here.length > 0)
      return { symbols, uncertain: here.some(({ kind, access }) => kind === "using" && access !== "hidden") };

    const [, outer = "", last] = /^(.*::)?([^:]+)::$/.exec(withoutArguments(scope)) ?? [];
    const owners = last ? this.find(outer, last, seen) : { symbols: [], uncertain: false };
    const routes = [
      ...this.declared(`${scope}*`).map(({ type }) => ({ type, from: scope })),
      ...owners.symbols.flatMap((owner) => typesToSearch(owner, scope).map((type) => ({ type, from: owner.scope }))),
    ];
    const results = routes.map(({ type = "", from }): LookupResult => {
      const target = this.resolve(type, from);
      if (!target) return { symbols: [], uncertain: true };
      const found = this.find(`${target.qualifiedName}::`, name === last ? nameOf(target) : name, seen);
      // The access of a base or an alias is not tracked, so what is found through one only counts as uncertain.
      return { symbols: [], uncertain: found.uncertain || found.symbols.length > 0 };
    });
    return { symbols: [], uncertain: owners.uncertain || results.some(({ uncertain }) => uncertain) };
  }

  /** For an `#include` that starts above the include folder. The longest match counts. */
  private headerAtEndOf(include: string): HeaderApi | undefined {
    for (const { index } of include.matchAll(/\//g)) {
      const header = this.byPath.get(include.slice(index + 1));
      if (header) return header;
    }
    return undefined;
  }

  /** The release's own headers that one names in its `#include` lines. */
  includedBy({ path, includes }: HeaderApi): HeaderApi[] {
    return includes.flatMap(
      (include) =>
        this.byPath.get(posix.join(posix.dirname(path), include)) ??
        this.byPath.get(include) ??
        this.headerAtEndOf(include) ??
        [],
    );
  }

  /** The headers that including one brings in, itself too. */
  reachableFrom(path: string): ReadonlySet<HeaderApi> {
    const start = this.byPath.get(path);
    const reached = this.reachable.get(path) ?? new Set(start ? [start] : []);
    if (this.reachable.has(path)) return reached;
    for (const header of reached) for (const found of this.includedBy(header)) reached.add(found);
    this.reachable.set(path, reached);
    return reached;
  }

  /** Whether the name may be in a part that could not be parsed. */
  mayBeUnparsed(symbol: ApiSymbol): boolean {
    const words = nameOf(symbol).match(/\w+/g) ?? [];
    const parts = this.unparsedWith.get(words.at(-1) ?? "") ?? [];
    return this.hasUnreadHeader || parts.some((lost) => words.every((word) => lost.has(word)));
  }

  /** Whether code that includes the header gets a macro of this name. */
  hasMacro(name: string, path: string): boolean {
    this.macroHeaders ??= Map.groupBy(
      this.surface.flatMap((header) => header.macros.map((macro) => ({ macro, header }))),
      ({ macro }) => macro,
    );
    return this.macroHeaders.get(name)?.some(({ header }) => this.reachableFrom(path).has(header)) ?? false;
  }
}
