import { folderOf, nameOf } from "../../core/text/paths";
import type { ReaderState } from "./reader-state";
import { escapePlaceholders, isOn, SOURCE_DIR, UNKNOWN, valueAfter } from "./values";

// file(). What a file holds is never read into a variable.

const MAX_GLOB_LENGTH = 256;

/** The package's paths that a pattern finds. Undefined for a pattern that is not plain. */
function glob(state: ReaderState, pattern: string, recursive: boolean, withFolders: boolean): string[] | undefined {
  const path = state.pathOf(pattern)?.replace(/\*+/g, "*");
  // CMake knows no braces and no leading `!`, and each pair of braces would double the work.
  if (path === undefined || path.length > MAX_GLOB_LENGTH || path.split("*").length > 4 || /^!|\{/.test(path))
    return undefined;
  if (recursive && withFolders) return undefined;
  const matcher = new Bun.Glob(recursive ? path.replace(/[^/]*$/, "**/$&") : path);
  const folder = folderOf(path.replace(/[*?[].*/s, ""));
  state.logic.spend(state.tree.paths.length >> 4);
  const files = state.tree.paths.filter((file) => file.startsWith(folder));
  state.bytes.spendOnItems(files);
  const depth = path.split("/").length;
  const candidates = withFolders ? files.map((file) => file.split("/", depth).join("/")) : files;
  return candidates.filter((file) => matcher.match(file));
}

function globbed(state: ReaderState, args: string[], recursive: boolean): string[] {
  const [base, folders] = [valueAfter(args, "RELATIVE"), valueAfter(args, "LIST_DIRECTORIES")];
  const isOption = (word: string, at: number): boolean =>
    /^(CONFIGURE_DEPENDS|FOLLOW_SYMLINKS)$/.test(word) ||
    [word, args[at - 1]].some((one) => one === "RELATIVE" || one === "LIST_DIRECTORIES");
  const withFolders = folders === undefined ? !recursive : isOn(folders);
  const start = base === undefined ? undefined : state.pathOf(base)?.replace(/.$/s, "$&/");
  const written = (path: string): string => {
    if (base === undefined) return `${SOURCE_DIR}/${escapePlaceholders(path)}`;
    return start !== undefined && path.startsWith(start) ? escapePlaceholders(path.slice(start.length)) : UNKNOWN;
  };
  const patterns = args.filter((word, at) => !isOption(word, at));
  const found = patterns.flatMap((one) => glob(state, one, recursive, withFolders)?.map(written) ?? UNKNOWN);
  return [...new Set(found)].sort();
}

export function noteGenerated(state: ReaderState, path = ""): void {
  state.description.generated.set(nameOf(path), state.fact(path));
}

export function file(state: ReaderState, args: string[]): void {
  const [action = "", first = "", ...rest] = args;
  if (action === "GLOB" || action === "GLOB_RECURSE")
    state.set(first, globbed(state, rest, action === "GLOB_RECURSE").join(";"));
  else if (/^(WRITE|GENERATE|CONFIGURE)$/.test(action)) noteGenerated(state, valueAfter(args, "OUTPUT") ?? first);
  else {
    if (action === "DOWNLOAD") state.download(first);
    state.setUnknown(args.slice(1));
  }
}
