import { LIMITS } from "../core/limits";
import { isRegularFile, LINK } from "../core/package/file-modes";
import type { TreeFile } from "../core/package/snapshot";
import { decodeLeniently } from "../core/text/encoding";
import { folderOf, foldersAbove } from "../core/text/paths";

/** A package's files, to be read as data. Links are never followed, and reading stops at a limit. */
export class SourceTree {
  readonly paths: string[];
  private readonly byPath: Map<string, TreeFile>;
  private readonly folders = new Set([""]);
  private readonly texts = new Map<string, string | undefined>();
  private bytesLeft: number = LIMITS.allHeadersBytes;

  constructor(
    readonly files: readonly TreeFile[],
    private readonly bytesOf: (path: string) => Uint8Array | undefined,
  ) {
    this.byPath = new Map(files.map((file) => [file.path, file]));
    this.paths = [...this.byPath.keys()];
    for (const path of this.paths)
      for (let folder = folderOf(path); !this.folders.has(folder); folder = folderOf(folder)) this.folders.add(folder);
  }

  /** What lies behind a link is not known, and counts as being there. */
  has(path: string): boolean {
    return this.byPath.has(path) || foldersAbove(path).some((folder) => this.byPath.get(folder)?.mode === LINK);
  }

  hasFolder(path: string): boolean {
    return this.folders.has(path === "." ? "" : path) || this.byPath.get(path)?.mode === LINK;
  }

  read(path: string): string | undefined {
    const file = this.byPath.get(path);
    if (!file || !isRegularFile(file.mode) || this.texts.has(path)) return this.texts.get(path);
    if (file.size > Math.min(LIMITS.headerBytes, this.bytesLeft)) return undefined;
    this.bytesLeft -= file.size;
    const bytes = this.bytesOf(path);
    this.texts.set(path, bytes && decodeLeniently(bytes));
    return this.texts.get(path);
  }

  /** The tree of one folder. */
  below(folder: string): SourceTree {
    const prefix = `${folder}/`;
    const files = this.files.filter(({ path }) => path.startsWith(prefix));
    return new SourceTree(
      files.map((file) => ({ ...file, path: file.path.slice(prefix.length) })),
      (path) => this.bytesOf(prefix + path),
    );
  }
}
