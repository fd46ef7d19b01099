import { join } from "node:path";
import { readIfPresent } from "../../io/files/files";

/** A project's files as a run first saw them, with its edits on top. Nothing here writes. */
export class ProjectFiles {
  constructor(
    readonly root: string,
    /** The new content of each edited file, by its path from the root. */
    readonly edits: ReadonlyMap<string, Uint8Array> = new Map(),
    private readonly seen = new Map<string, Buffer | undefined>(),
  ) {}

  read(file: string): Uint8Array | undefined {
    if (!this.seen.has(file)) this.seen.set(file, readIfPresent(join(this.root, file)));
    return this.edits.get(file) ?? this.seen.get(file);
  }

  with(file: string, content: Uint8Array): ProjectFiles {
    this.read(file);
    const edits = new Map(this.edits).set(file, content);
    if (this.seen.get(file)?.equals(content)) edits.delete(file);
    return new ProjectFiles(this.root, edits, this.seen);
  }

  /** A file that someone else has saved since it was read. */
  changedOnDisk(): string | undefined {
    return [...this.seen].find(([file, bytes]) => !Bun.deepEquals(readIfPresent(join(this.root, file)), bytes))?.[0];
  }
}
