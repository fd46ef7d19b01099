import { fnv1a } from "../../core/text/fnv";
import type { Search } from "./description";
import type { CommandHandlers, ReaderState } from "./reader-state";
import { FIND_KEYWORD, isComponent, isPlainSearch, isSearchPath } from "./search-words";
import { define } from "./target-commands";
import { BINARY_DIR, deferred, UNKNOWN, valueAfter } from "./values";

// The commands that look outside the package: on the consumer's system, or on the network.

/** The words from a keyword on, up to the next keyword. */
function wordsAfter(args: readonly string[], keyword: string): string[] {
  const rest = args.includes(keyword) ? args.slice(args.indexOf(keyword) + 1) : [];
  const end = rest.findIndex((word) => FIND_KEYWORD.test(word));
  return rest.slice(0, end < 0 ? undefined : end);
}

/** Results go into a variable of our own naming: one that a script chose could be one of the consumer's. */
function resultOf(...question: unknown[]): string {
  return `_VIX_FOUND_${fnv1a(JSON.stringify(question))}`;
}

/** As with find_package, the end of a result's name says what it holds, and so what it may be used as. */
const RESULT_ENDINGS = { library: "_LIBRARY", path: "_INCLUDE_DIR", file: "_FILE" } as const;

function addSearch(state: ReaderState, search: Search): void {
  state.description.searches.push({ ...state.fact(JSON.stringify(search)), ...search });
}

function record(state: ReaderState, search: Search & { result: string }, variable: string): void {
  const isPlain = isPlainSearch(search);
  if (isPlain) addSearch(state, search);
  state.set(variable, isPlain ? deferred(search.result) : UNKNOWN);
}

function findPackage(state: ReaderState, args: string[]): void {
  const [name = ""] = args;
  const stated = ["COMPONENTS", "OPTIONAL_COMPONENTS", "REQUIRED"].flatMap((keyword) => wordsAfter(args, keyword));
  const mode = args.includes("NO_MODULE")
    ? "CONFIG"
    : (["CONFIG", "MODULE"] as const).find((one) => args.includes(one));
  const required = args.includes("REQUIRED");
  const search: Search = { kind: "package", name, components: stated.filter(isComponent), mode, required };
  if (!isPlainSearch(search)) return void state.noteFault();
  addSearch(state, search);
  const resultIn = (variable: string): string =>
    /^\w+_(FOUND|LIBRAR(Y|IES)|INCLUDE_DIRS?|DEFINITIONS|VERSION\w*|C(XX)?_FLAGS)$/.test(variable)
      ? deferred(variable)
      : "";
  // As PkgConfig sets PKG_CONFIG_FOUND.
  for (const prefix of [name, name.toUpperCase(), name.replace(/(?<=[a-z])[A-Z]/g, "_$&").toUpperCase()]) {
    state.variables.setByPrefix(`${prefix}_`, (variable) => resultIn(variable) || undefined);
    state.variables.markMaybeSet(`${prefix}_`);
  }
  // Whatever the script had set it to.
  if (/^\w+$/.test(name)) state.set(`${name}_FOUND`, deferred(`${name}_FOUND`));
  else state.set(`${name}_FOUND`, UNKNOWN);
}

function findFile(kind: "library" | "path" | "file"): CommandHandlers[string] {
  return (state, args) => {
    const [variable = "", first = ""] = args;
    const names = args.includes("NAMES") ? wordsAfter(args, "NAMES").filter(isSearchPath) : [first];
    const suffixes = wordsAfter(args, "PATH_SUFFIXES").filter(isSearchPath);
    record(state, { kind, names, suffixes, result: resultOf(names, suffixes) + RESULT_ENDINGS[kind] }, variable);
  };
}

function checkHeader(state: ReaderState, [header = "", variable = ""]: string[]): void {
  record(state, { kind: "header", header, result: resultOf(header) }, variable);
}

function checkModules(state: ReaderState, [prefix = "", ...rest]: string[]): void {
  const modules = rest.filter((word) => !/^[A-Z_]+$/.test(word)).map((word) => word.replace(/[<>=].*/s, ""));
  const result = resultOf("pkg-config", modules);
  const search: Search = { kind: "pkg-config", modules, result };
  if (!isPlainSearch(search)) return void state.noteFault();
  addSearch(state, search);
  state.variables.setByPrefix(`${prefix}_`, (name) =>
    /^\w+$/.test(name) ? deferred(result + name.slice(prefix.length)) : UNKNOWN,
  );
  const name = `PkgConfig::${prefix}`;
  const link = { kind: "libraries", value: `PkgConfig::${result}`, isPrivate: false } as const;
  define(state, name, "imported").settings.push({ ...state.fact(prefix), ...link, gates: [] });
}

function addressIn(args: readonly string[]): string | undefined {
  const github = valueAfter(args, "GITHUB_REPOSITORY") ?? /^gh:([^@#]+)/.exec(args[0] ?? "")?.[1];
  const stated = ["GIT_REPOSITORY", "URL", "SVN_REPOSITORY", "HG_REPOSITORY"].map((key) => valueAfter(args, key));
  return github ? `https://github.com/${github}` : stated.find(Boolean);
}

function populate(state: ReaderState, name: string): void {
  state.download(state.declared.get(name.toLowerCase()), name);
  const prefix = name.toLowerCase();
  for (const folder of ["SOURCE", "BINARY"]) state.set(`${prefix}_${folder}_DIR`, `${BINARY_DIR}/${name}${UNKNOWN}`);
  state.set(`${prefix}_POPULATED`, "True");
}

export const SEARCH_COMMANDS: CommandHandlers = {
  find_package: findPackage,
  find_dependency: findPackage,
  find_library: findFile("library"),
  find_path: findFile("path"),
  find_file: findFile("file"),
  check_include_file: checkHeader,
  check_include_file_cxx: checkHeader,
  check_library_exists(state, [library = "", symbol = "", , variable = ""]) {
    record(state, { kind: "function", library, symbol, result: resultOf(library, symbol) }, variable);
  },
  pkg_check_modules: checkModules,
  pkg_search_module: checkModules,
  fetchcontent_declare(state, [name = "", ...rest]) {
    const address = addressIn(rest);
    if (address && !state.declared.has(name.toLowerCase())) state.declared.set(name.toLowerCase(), address);
  },
  fetchcontent_makeavailable(state, names) {
    for (const name of names) populate(state, name);
    state.skipCode();
  },
  fetchcontent_getproperties: ({ variables }, [name = ""]) => variables.markMaybeSet(`${name.toLowerCase()}_`),
  fetchcontent_populate: (state, [name = "", ...rest]) =>
    rest.length > 0 ? state.download(addressIn(rest)) : populate(state, name),
  externalproject_add: (state, args) => state.download(addressIn(args)),
  cpmaddpackage(state, args) {
    state.download(addressIn(args));
    state.skipCode();
  },
};
