// What to tell an author whose library stops in CMake or in its own build.

import { missingFile, undeclaredName } from "./messages/meaning";
import { countErrors, type ToolError } from "./tool-output";

/** How the build differs from the author's own. */
export function howItIsBuilt(standard?: number | string): string {
  const project = `another project${standard ? ` that uses C++${standard}` : ""}`;
  return `It is built as part of ${project}, with only the dependencies in vix.json. --verbose shows everything.`;
}

export function hintForStoppedBuild({ message, place, output }: ToolError, standard?: number | string): string {
  const isInOwnCode = place.file !== undefined && countErrors(output) > 0 && !missingFile(message);
  if (!isInOwnCode) return howItIsBuilt(standard);
  if (!undeclaredName(message) || !/\bstd\b/.test(message))
    return `Fix that line. If your own build accepts it, see how this one differs. ${howItIsBuilt(standard)}`;
  const isNewer = standard ? `is newer than C++${standard}` : "needs a newer C++";
  return `Include the standard header that declares it. If it ${isNewer}, set "standard" in vix.json.`;
}
