import { exactlyOneOf } from "../../core/text/patterns";
import type { Search } from "./description";

// Which words a search may have, to be run again on the consumer's machine. CMake's own commands take their keywords
// and their data in one list, quoted or not, so a word that one of them could take for a keyword is never passed.

/** The keywords of find_package, find_library, find_path and find_file. */
export const FIND_KEYWORD = exactlyOneOf({
  whereToLook: /NAMES|NAMES_PER_DIR|CONFIGS|HINTS|PATHS|PATH_SUFFIXES|ENV|DOC|VALIDATOR|REGISTRY_VIEW/,
  ofPackages: /REQUIRED|OPTIONAL|QUIET|EXACT|CONFIG|MODULE|GLOBAL|COMPONENTS|OPTIONAL_COMPONENTS/,
  switches: /BYPASS_PROVIDER|UNWIND_INCLUDE|(NO|ONLY|CMAKE)_\w+/,
});
/** In a list of libraries, these say for which configuration the next one is, or that a search has failed. */
export const LINK_KEYWORD = /^(debug|optimized|general)$|(^|-)NOTFOUND$/;

const NAME = /^\w[\w.+-]{0,199}$/;
/** Below the folders that are searched, and never above: there lie the package's own files. */
const PATH = /^(?!.*\.\.)\w[\w./+-]{0,199}$/;

/** find_package reads and writes variables that start with the name, and those must not be CMake's or ours. */
export function isPackageName(name: string): boolean {
  return NAME.test(name) && !/^_|^cmake$/i.test(name) && !/^CMAKE_|_(SOURCE|BINARY)$/.test(name);
}

export function isComponent(word: string): boolean {
  return NAME.test(word) && !FIND_KEYWORD.test(word);
}

export function isSearchPath(word: string): boolean {
  return PATH.test(word) && !FIND_KEYWORD.test(word);
}

/** It is handed to try_compile, whose many keywords are all longer than `GLU` and in capitals. */
function isLibraryToTry(name: string): boolean {
  return NAME.test(name) && !/^[A-Z_]{4,}$/.test(name) && !LINK_KEYWORD.test(name);
}

/** pkg-config takes a name that ends in `.pc` for a file, and would pass on whatever flags that holds. */
function isModule(name: string): boolean {
  return NAME.test(name) && !/^[A-Z_]+$/.test(name) && !/\.pc$/i.test(name);
}

export function isPlainSearch(search: Search): boolean {
  switch (search.kind) {
    case "package":
      return isPackageName(search.name) && search.components.every(isComponent);
    case "function":
      return isLibraryToTry(search.library) && /^[A-Za-z_]\w*$/.test(search.symbol);
    case "header":
      return PATH.test(search.header);
    case "pkg-config":
      return search.modules.length > 0 && search.modules.every(isModule);
    default:
      return search.names.length > 0 && [...search.names, ...search.suffixes].every(isSearchPath);
  }
}
