// What the reader process does for `init`.

import { join } from "node:path";
import type { TreeFile } from "../../core/package/snapshot";
import { SourceTree } from "../../core/package/source-tree";
import { readIfPresent } from "../../io/files/files";
import type { Sourced } from "./sourced";
import { type Survey, survey } from "./survey";

export function surveyFolder(root: string, files: readonly TreeFile[], id: string, chosen?: Sourced): Survey {
  return survey(new SourceTree(files, (path) => readIfPresent(join(root, path))), id, chosen);
}
