import type { SourceTree } from "../source-tree";
import { TooComplex } from "./condition";
import type { CMakeDescription } from "./description";
import { ReaderState } from "./reader-state";
import { ScriptReader } from "./script-reader";
import { BINARY_DIR, escapePlaceholders, SOURCE_DIR, UNKNOWN } from "./values";

// Interprets a package's CMake files symbolically, down every branch that the consumer's machine might take.
// `syntax.ts` parses, `script-reader.ts` follows the control flow, and the `…-command(s).ts` files handle commands.
// A variable has a value for each condition (`variables.ts`, `condition.ts`), and a value may have placeholders for
// what is not known yet (`values.ts`). The result is a list of facts, each with its condition (`description.ts`).

export { LISTS_FILE } from "./syntax";

const INITIAL_VARIABLES = {
  // These two lead to the same files, yet compare as different, as they do in a project that is not the top one.
  CMAKE_SOURCE_DIR: SOURCE_DIR,
  PROJECT_SOURCE_DIR: `${SOURCE_DIR}/`,
  CMAKE_BINARY_DIR: BINARY_DIR,
  PROJECT_BINARY_DIR: `${BINARY_DIR}/`,
  CMAKE_PROJECT_NAME: "(the consumer)",
  PROJECT_NAME: `(the project ${UNKNOWN})`,
  PROJECT_IS_TOP_LEVEL: "OFF",
  BUILD_TESTING: "OFF",
};

/**
 * What the CMakeLists.txt at the tree's root says when it is not the top of a build. `options` are variables that the
 * project sets beforehand.
 */
export function describeCMake(tree: SourceTree, options: Record<string, string> = {}): CMakeDescription {
  const state = new ReaderState(tree, options);
  const { faults, targets } = state.description;
  try {
    for (const [name, value] of Object.entries(INITIAL_VARIABLES)) state.set(name, value);
    for (const [name, value] of Object.entries(options)) state.set(name, escapePlaceholders(value));
    new ScriptReader(state).readFolder("");
  } catch (thrown) {
    if (!(thrown instanceof TooComplex)) throw thrown;
    faults.push({ file: state.at.file, line: state.at.line });
  }
  // What was not read may give any target more sources.
  const [fault] = faults;
  if (fault) for (const { sources } of new Set(targets.values())) sources.push({ ...fault, when: true });
  return state.description;
}
