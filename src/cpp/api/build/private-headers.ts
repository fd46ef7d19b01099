// Finds the headers that lie beside a library's sources, and that its CMake does not install.

import { statedHeaders } from "../../../core/formats/manifest";
import { HEADER_FILE } from "../../../core/package/header-files";
import { isMixedFolder } from "../../../core/package/snapshot";
import { decodeLeniently } from "../../../core/text/encoding";
import { nameOf } from "../../../core/text/paths";
import { type Command, parseCMake } from "../../cmake/syntax";
import type { HeaderSource } from "../parse/surface";
import type { BuildFiles } from "./build-files";

function wordsOf({ args }: Command): string[] {
  return args.flatMap(({ text }) => text.split(";"));
}

/** The words that a command offers for installing. */
function installedBy(command: Command): string[] {
  const words = wordsOf(command);
  if (command.name === "install" && /^(FILES|DIRECTORY)$/.test(words[0] ?? "")) {
    const end = words.findIndex((word) => /^(DESTINATION|TYPE)$/.test(word));
    return end < 0 ? [] : words.slice(1, end);
  }
  const start = words.findIndex((word) => word === "PUBLIC_HEADER" || word === "FILE_SET");
  return start < 0 || command.name === "install" ? [] : words.slice(start + 1);
}

/** The file names of the installed headers. Empty unless all are written out, so not with a folder or a glob. */
function installedNames({ contents }: BuildFiles): Set<string> {
  const commands: Command[] = [];
  for (const [path, bytes] of contents) parseCMake(decodeLeniently(bytes), path, (command) => commands.push(command));
  const installsFolder = (one: Command): boolean =>
    one.name === "install" && wordsOf(one)[0] === "DIRECTORY" && /include|\*\.h/i.test(wordsOf(one).join());
  if (commands.some(installsFolder)) return new Set();
  const setters = Map.groupBy(
    commands.filter(({ name }) => /^(set|list|file|foreach)$/.test(name)),
    (one) => wordsOf(one)[/list|file/.test(one.name) ? 1 : 0],
  );
  const words = new Set(commands.flatMap(installedBy));
  for (const word of words) {
    const variable = /\$\{([^/]+)\}$/.exec(word)?.[1];
    const values = (setters.get(variable ?? "") ?? []).flatMap(wordsOf);
    const isUnresolved = variable
      ? values.length === 0 && /head|hdr|inc/i.test(variable)
      : /[*}][^/]*\.h\w*$/.test(word);
    if (isUnresolved) return new Set();
    for (const value of values) words.add(value);
  }
  return new Set([...words].filter((word) => HEADER_FILE.test(word)).map(nameOf));
}

export function privateHeaders(headers: readonly HeaderSource[], build: BuildFiles | undefined): string[] {
  if (!build || statedHeaders(build.manifest).headers.size > 0) return [];
  const roots = [...new Set(headers.map(({ includeRoot }) => includeRoot))];
  const mixed = new Set(roots.filter((root) => isMixedFolder(build.files, root)));
  const installed = mixed.size > 0 ? installedNames(build) : new Set<string>();
  if (!headers.some(({ path }) => installed.has(nameOf(path)))) return [];
  return headers.flatMap(({ includeRoot, path }) =>
    mixed.has(includeRoot) && !installed.has(nameOf(path)) ? path : [],
  );
}
