// Finds and parses the files that a script includes.

import type { ReaderState } from "./reader-state";
import { parseCMake, type Script } from "./syntax";
import { escapePlaceholders, isKnown } from "./values";

/** A file that cannot be read, or only in part, is noted as a fault. */
export function parseFile({ tree, bytes, description }: ReaderState, path: string): Script {
  const text = tree.read(path);
  bytes.spend(text?.length ?? 0);
  const script: Script =
    text === undefined
      ? { statements: [], fault: { file: path, line: 1 } }
      : parseCMake(escapePlaceholders(text), path, (command) => bytes.spendOnParsed(command));
  if (script.fault) description.faults.push({ file: path, line: script.fault.line });
  return script;
}

/** The paths that `include(name)` tries, in order. */
export function includeCandidates(state: ReaderState, name: string): string[] {
  const folders = state.variables
    .get("CMAKE_MODULE_PATH", state.when)
    .flatMap(({ value }) => state.itemsOf(value ?? ""));
  const modules = folders.filter((folder) => folder && isKnown(folder)).map((folder) => `${folder}/${name}.cmake`);
  return [...modules, name];
}
