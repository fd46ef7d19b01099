// A package's files with its submodules in their places, and copies of them with changes.

import * as fs from "node:fs";
import { posix } from "node:path";
import { fail } from "../../core/diagnostics/diagnostic";
import { EXECUTABLE, LINK, SUBMODULE } from "../../core/package/file-modes";
import type { TreeFile } from "../../core/package/snapshot";
import { foldersAbove, inFolder } from "../../core/text/paths";
import { rawPath } from "../../core/text/raw-text";
import { quote } from "../../core/text/text";
import { ifWritable } from "../../io/files/files";
import { gitObjectId } from "../../io/git/objects";
import { PLATFORM } from "../../io/platform/platform";
import { copyWithSubmodules } from "../store/copies";
import type { Package } from "../store/packages";
import type { Pinned } from "../store/prepared";
import { WRITABLE } from "../store/stamp";

/** A package as it is stored. */
export interface Original extends Pinned {
  package: Package;
}

export interface FileState {
  mode: string;
  /** Of a link, its target. */
  bytes: Buffer;
}

/** By path: what each changed file becomes, or nothing for one that goes. */
export type Changes = Map<string, FileState | undefined>;

export function sameFile(a: FileState | undefined, b: FileState | undefined): boolean {
  return a && b ? a.mode === b.mode && a.bytes.equals(b.bytes) : a === b;
}

export function readFileOrLink(path: string | Buffer): Buffer {
  return fs.lstatSync(path).isSymbolicLink() ? fs.readlinkSync(path, "buffer") : fs.readFileSync(path);
}

/** Never through a link: each folder on the way is looked at on the disk, which may ignore case. */
function writeInside(root: string, path: string, { mode, bytes }: FileState): void {
  for (const folder of foldersAbove(path)) {
    const stat = fs.lstatSync(rawPath(root, folder), { throwIfNoEntry: false });
    if (!stat) fs.mkdirSync(rawPath(root, folder));
    else if (!stat.isDirectory())
      fail(
        "patch-invalid",
        `${quote(path)} cannot be written, as ${quote(folder)} is no folder.`,
        "Correct the patch.",
      );
  }
  const file = rawPath(root, path);
  // On Windows the store has a link as a file that holds its target.
  if (mode === LINK && PLATFORM.hasSymlinks) fs.symlinkSync(bytes, file);
  else fs.writeFileSync(file, bytes, { flag: "wx", mode: mode === EXECUTABLE ? 0o755 : 0o644 });
}

export class PackageFiles {
  private readonly places = new Map<string, string | Buffer>();
  readonly files = new Map<string, TreeFile>();

  constructor(readonly source: Original) {
    for (const part of [{ ...source.package, path: "" }, ...source.submodules]) {
      for (const file of part.files.filter(({ mode }) => mode !== SUBMODULE)) {
        const path = inFolder(part.path, file.path);
        this.files.set(path, { ...file, path });
        this.places.set(path, rawPath(part.folder, file.path));
      }
    }
  }

  read(path: string): FileState | undefined {
    const [file, place] = [this.files.get(path), this.places.get(path)];
    return file && place ? { mode: file.mode, bytes: readFileOrLink(place) } : undefined;
  }

  listWith(changes: Changes): TreeFile[] {
    const files = new Map(this.files);
    for (const [path, file] of changes) {
      if (file)
        files.set(path, { path, mode: file.mode, oid: gitObjectId("blob", file.bytes), size: file.bytes.length });
      else files.delete(path);
    }
    return [...files.values()].sort((a, b) => Buffer.compare(Buffer.from(a.path), Buffer.from(b.path)));
  }

  /** Makes `folder`, which shares no file with the store. With its `.git`, git commands there stay out of the project. */
  copyTo(folder: string, changes: Changes, access: "writable" | "read-only"): void {
    copyWithSubmodules(this.source, folder);
    for (const path of changes.keys()) {
      if (!this.files.has(path)) continue;
      fs.rmSync(rawPath(folder, path), { force: true });
      for (const parent of foldersAbove(path).reverse()) ifWritable(() => fs.rmdirSync(rawPath(folder, parent)));
    }
    for (const [path, file] of changes) if (file) writeInside(folder, path, file);
    const now = new Date();
    for (const { path } of this.listWith(changes)) {
      const file = rawPath(folder, path);
      const stat = fs.lstatSync(file);
      if (!stat.isFile()) continue;
      // A build folder may have objects of an earlier copy in the same place.
      fs.utimesSync(file, now, now);
      fs.chmodSync(file, access === "writable" ? stat.mode | 0o200 : stat.mode & ~WRITABLE);
    }
  }
}

/** Whether a link at `path` leads out of the package. */
export function leadsOut(path: string, target: string): boolean {
  return (
    /^([\\/]|\w:)/.test(target) || /^\.\.(\/|$)/.test(posix.join(posix.dirname(path), target.replaceAll("\\", "/")))
  );
}
