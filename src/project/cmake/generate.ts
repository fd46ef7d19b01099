import { type Diagnostic, warning } from "../../core/diagnostic";
import { flatId, splitId } from "../../core/id";
import { isGitRow, type LockRow } from "../../core/lock";
import { includeRoots } from "../../core/manifest";
import { quote } from "../../core/text";
import type { Want } from "../resolve/graph";
import type { Package } from "../store/packages";
import prelude from "./vix_deps.cmake" with { type: "text" };

export interface Installed {
  row: LockRow;
  package: Package;
  requires: readonly Want[];
  /** Ids that it had before a move, and that something still uses. */
  formerIds: readonly string[];
}

const HEADER_TYPES = ["header-only", "header_only", "headers", ""];
const TARGET_NAME = /^\w[\w.+:-]*$/;
// Escaping is not enough for these: CMake splits lists and evaluates generator expressions after unescaping.
const PLAIN_PATH = /^[^;$"[\]\\<>\p{Cc}]+$/u;

function quoted(text: string): string {
  return `"${text.replace(/[\\"$]/g, "\\$&").replace(/\r?\n/g, "\\n")}"`;
}

function call(name: string, ...args: (string | readonly string[])[]): string {
  return `${name}(${args.map((arg) => quoted([...new Set([arg].flat())].join(";"))).join(" ")})`;
}

export function targetOf(row: Pick<LockRow, "id" | "source">): string {
  return row.source === "git" ? `vix_git::${row.id}` : row.id.replace("/", "::");
}

/** The names that a package's own CMakeLists.txt may give its library, in the vix CLI's order. */
function usualTargets(id: string): string[] {
  const { namespace, name } = splitId(id);
  const spellings = (text: string): string[] => [text, text.replace(/[-.]/g, "_"), text.replace(/[-._]/g, "")];
  const names = spellings(name);
  const prefixed = ["_", "-", ".", "::"].flatMap((joint) =>
    spellings(namespace)
      .slice(0, 2)
      .flatMap((prefix) => names.slice(0, 2).map((one) => prefix + joint + one)),
  );
  return [...names, ...names.map((one) => `${one}::${one}`), ...prefixed];
}

function isCompiled({ row, package: { manifest, files } }: Installed): boolean {
  if (isGitRow(row)) return !row.header_only;
  if (manifest) return !HEADER_TYPES.includes(manifest.type ?? "");
  return files.some(({ path }) => /^src\/.*\.(c|cc|cpp|cxx)$/.test(path) && !/\/main\.\w+$/.test(path));
}

function optionText(value: unknown): string {
  if (typeof value === "boolean") return value ? "ON" : "OFF";
  return typeof value === "string" ? value : JSON.stringify(value);
}

function packageLines(installed: Installed, warn: (message: string) => void): string[] {
  const { row, requires, formerIds, package: found } = installed;
  const usable = (values: (string | undefined)[], pattern: RegExp): string[] =>
    values.flatMap((value) => {
      if (value && !pattern.test(value))
        warn(`${row.id} names ${quote(value)}, which CMake cannot take as it is. It is left out.`);
      return value && pattern.test(value) ? [value] : [];
    });
  const { cmake, cmake_target } = found.manifest ?? {};
  const [subdirectory] = usable([row.subdirectory], PLAIN_PATH);
  const folder = [flatId(row.id), subdirectory].filter(Boolean).join("/");
  const roots = usable(includeRoots(isGitRow(row) ? row : (found.manifest ?? {})), PLAIN_PATH);
  // Some manifests name a folder, or even a file, below the one that their #include lines start from.
  const includes = [...roots, ...(roots.some((root) => root.startsWith("include/")) ? ["include"] : [])];
  const links = [...requires.map(targetOf), ...usable(row.targets ?? [], TARGET_NAME)];
  const name = targetOf(row);
  const aliases = formerIds.map((id) => call("_vix_headers", targetOf({ id }), "", "", name));

  const hasLists = found.files.some(
    ({ path }) => path === [subdirectory, "CMakeLists.txt"].filter(Boolean).join("/").replace(/\/+/g, "/"),
  );
  if (isCompiled(installed) && !hasLists)
    warn(`${row.id} is a compiled package without a CMakeLists.txt. Only its headers are used.`);
  if (!isCompiled(installed) || !hasLists) {
    return [call("_vix_headers", name, folder, includes, requires.map(targetOf)), ...aliases];
  }
  const stated = usable([cmake?.target, ...(cmake?.targets ?? []), cmake_target], TARGET_NAME);
  const candidates = isGitRow(row) && links.length > 0 ? [] : [...stated, ...usualTargets(row.id)];
  const prefixes = [row.id, splitId(row.id).name].map((text) => text.toUpperCase().replace(/\W/g, "_"));
  const options = Object.entries(row.cmake_options ?? {});
  return [
    ...options.map(([option, value]) => call("set", `_vix_option_${option}`, optionText(value))),
    call(
      "_vix_compiled",
      name,
      folder,
      includes,
      links,
      candidates,
      prefixes,
      options.map(([option]) => option),
    ),
    ...aliases,
  ];
}

/** `.vix/vix_deps.cmake`, for packages that come dependencies first. It has no absolute path. */
export function generateCMake(packages: readonly Installed[]): { text: string; warnings: Diagnostic[] } {
  const warnings: Diagnostic[] = [];
  const warn = (message: string): void =>
    void warnings.push(warning("package-unusual", message, "Tell the package's authors."));
  const lines = packages.flatMap((installed) => packageLines(installed, warn));
  const all = call(
    "_vix_headers",
    "vix::deps",
    "",
    "",
    packages.map(({ row }) => targetOf(row)),
  );
  return { text: [prelude, ...lines, all, ""].join("\n"), warnings };
}
