import { appendFileSync, lstatSync, mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { fail } from "../core/diagnostics/diagnostic";
import { isSafePath } from "../core/text/safe-path";
import { readIfPresent, writeAtomically } from "../io/files/files";

const FILE_LIST = ".vix-site-files";

/** A folder that the site may share with other files. It records which are its own, and touches no others. */
export class OutputFolder {
  private readonly previousPaths: string[];
  private readonly folders = new Map<string, boolean>();

  /** `paths` are all the files to come. If one is in the way of someone else's, nothing is written. */
  constructor(
    private readonly root: string,
    private readonly paths: readonly string[],
  ) {
    this.previousPaths = (
      readIfPresent(join(root, FILE_LIST), Number.POSITIVE_INFINITY)?.toString().split("\n") ?? []
    ).filter(isSafePath);
    const own = new Set(this.previousPaths);
    for (const path of paths) {
      const stat = this.hasFolder(posix.dirname(path))
        ? lstatSync(join(root, path), { throwIfNoEntry: false })
        : undefined;
      if (stat && !(own.has(path) && stat.isFile())) this.refuse(path);
    }
    // Recorded first, so that the files of a build that is cut short are still known as ours.
    this.writeFileList([...new Set([...this.previousPaths, ...paths])]);
  }

  private refuse(path: string): never {
    return fail(
      "file-exists",
      "The site would overwrite this, and did not write it.",
      "Move it, or choose another --out.",
      { file: join(this.root, path) },
    );
  }

  /** A link on the way is refused, since it could lead out of the folder. */
  private hasFolder(folder: string): boolean {
    const known = folder === "." || this.folders.get(folder);
    if (known !== undefined) return known;
    const stat = this.hasFolder(posix.dirname(folder))
      ? lstatSync(join(this.root, folder), { throwIfNoEntry: false })
      : undefined;
    if (stat && !stat.isDirectory()) this.refuse(folder);
    this.folders.set(folder, stat !== undefined);
    return stat !== undefined;
  }

  private writeFileList(paths: readonly string[]): void {
    writeAtomically([{ path: join(this.root, FILE_LIST), content: `${paths.toSorted().join("\n")}\n` }]);
  }

  write(path: string, content: string | Uint8Array): void {
    const folder = posix.dirname(path);
    if (!this.hasFolder(folder)) mkdirSync(join(this.root, folder), { recursive: true });
    this.folders.set(folder, true);
    writeFileSync(join(this.root, path), content);
  }

  append(path: string, content: string): void {
    appendFileSync(join(this.root, path), content);
  }

  /** Removes what an earlier build wrote and this one did not, and returns how many files that was. */
  finish(): number {
    const current = new Set(this.paths);
    const stale = this.previousPaths.filter((path) => !current.has(path) && this.hasFolder(posix.dirname(path)));
    for (const path of stale) rmSync(join(this.root, path), { force: true });
    for (const path of stale) {
      for (let folder = dirname(path); folder !== "."; folder = dirname(folder)) {
        const full = join(this.root, folder);
        if (lstatSync(full, { throwIfNoEntry: false }) && readdirSync(full).length === 0) rmdirSync(full);
      }
    }
    this.writeFileList(this.paths);
    return stale.length;
  }
}
