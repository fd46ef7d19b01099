import { posix } from "node:path";
import { LINK } from "../../core/package/file-modes";
import { hashOf } from "../../core/text/hash";
import { encodeRaw } from "../../core/text/raw-text";

export interface HashedFile {
  path: string;
  mode: string;
  /** The SHA-256 of a file, or the target of a link. Absent for a submodule. */
  content?: string;
}

const BUILD_FOLDER = /(^|\/)(\.git|\.vix|build|CMakeFiles|_deps)(\/|$)/;
const BUILD_FILE = /(^|\/)(CMakeCache\.txt|cmake_install\.cmake|compile_commands\.json|CTestTestfile\.cmake)$/;

export function isBuildOutput(path: string): boolean {
  return BUILD_FOLDER.test(path) || BUILD_FILE.test(path);
}

type Row = [path: string, line: string];

function rowOf({ path, mode, content }: HashedFile): Row {
  return [path, `${path}:${mode}:${mode === LINK ? "symlink" : "file"}:${content}\n`];
}

/** For a package with a submodule, vix walks the folder instead. That walk lists a link as the file it leads to. */
function walkedRows(files: readonly HashedFile[]): Row[] {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const links = files.flatMap((link): Row[] => {
    if (link.mode !== LINK) return [];
    const target = byPath.get(posix.join(posix.dirname(link.path), link.content ?? ""));
    return [
      target && target.mode !== LINK ? [target.path, `${target.path}:${LINK}:file:${target.content}\n`] : rowOf(link),
    ];
  });
  const plain = files.filter(({ mode, content }) => mode !== LINK && content !== undefined);
  return [...links, ...plain.map(rowOf)].filter(([path]) => !isBuildOutput(path));
}

/** The vix CLI's "vix-package-sha256", version 2. */
export function packageHash(files: readonly HashedFile[]): string {
  const rows = files.some(({ content }) => content === undefined) ? walkedRows(files) : files.map(rowOf);
  rows.sort(([a], [b]) => Buffer.compare(encodeRaw(a), encodeRaw(b)));
  return hashOf(encodeRaw(rows.map(([, line]) => line).join("")));
}
