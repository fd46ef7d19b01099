// A second copy of the local index, made of hard links. A sync changes that one and then swaps the two, so the index
// is whole at every moment, and the work is in proportion to what changed.

import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { ifWritable, isSystemError } from "../../io/files/files";
import { remove } from "../../io/files/scratch";
import { replaceFolder } from "../../io/files/swap";
import { markerOf, modifiedAt } from "./index-state";

/** In the spare: the state of the index that it follows, and the paths in which it differs from that. */
const BEHIND = ".git/vix-publish-behind";

function linkOrCopy(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch (thrown) {
    if (!isSystemError(thrown) || thrown.code === "EEXIST") throw thrown;
    copyFileSync(from, to);
  }
}

function linkAll(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const child of readdirSync(from, { withFileTypes: true }))
    (child.isDirectory() ? linkAll : linkOrCopy)(`${from}/${child.name}`, `${to}/${child.name}`);
}

export class Spare {
  constructor(
    private readonly root: string,
    readonly path: string,
  ) {}

  /** Notes how it differs from the index. Until this is written, it counts as spoilt. */
  private record(paths: Iterable<string>): void {
    writeFileSync(join(this.path, BEHIND), JSON.stringify([markerOf(this.root), ...paths]));
  }

  private differences(): string[] | undefined {
    const file = join(this.path, BEHIND);
    try {
      const [marker, ...paths]: string[] = JSON.parse(readFileSync(file, "utf8"));
      // A shell that was in the index is in this folder after a swap.
      const isUntouched = [this.path, join(this.path, "index")].every(
        (folder) => (modifiedAt(folder) ?? 0) <= (modifiedAt(file) ?? 0),
      );
      return marker === markerOf(this.root) && isUntouched ? paths : undefined;
    } catch {
      return undefined;
    }
  }

  rebuild(): void {
    remove(this.path);
    linkAll(this.root, this.path);
    this.record([]);
  }

  /** Makes it equal to the index, to be changed. */
  catchUp(): void {
    const paths = this.differences();
    if (!paths) this.rebuild();
    remove(join(this.path, BEHIND));
    for (const path of paths?.toSorted() ?? []) if (existsSync(join(this.path, path))) remove(join(this.path, path));
    for (const path of paths?.toSorted() ?? []) {
      const [from, to] = [join(this.root, path), join(this.path, path)];
      // Its folder may have become a file.
      const stat = existsSync(from) ? statSync(from) : undefined;
      if (stat) mkdirSync(stat.isDirectory() ? to : dirname(to), { recursive: true });
      if (stat?.isFile()) linkOrCopy(from, to);
    }
  }

  /** It becomes the index, and the index becomes the spare. */
  async swap(changed: ReadonlySet<string>): Promise<void> {
    await replaceFolder(this.path, this.root);
    ifWritable(() => this.record(changed));
  }
}
