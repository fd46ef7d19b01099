// Folders that hold something other than a package's own library.

import { anyOf } from "../../core/text/patterns";

const COMMON = {
  testsAndExamples: /tests?|examples?|samples?|demos?|fuzz\w*/,
  docs: /docs?/,
  thirdParty: /third[_-]?party|vendor|extern(al)?/,
};

function inFolderNamed(more: Record<string, RegExp>): RegExp {
  return new RegExp(`(^|/)(${anyOf({ ...COMMON, ...more })})/`, "i");
}

/** A source file at such a path is not read for what the package needs. */
export const EXTRA_SOURCE = inFolderNamed({ benchmarks: /bench\w*/, tools: /tools?/ });

/** A library that a CMake file at such a path defines is not one for users. */
export const EXTRA_CMAKE_FILE = inFolderNamed({ benchmarks: /bench(marks?)?/, dependencies: /deps/ });
