import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compareText } from "../../core/text/text";
import { isSystemError } from "../files/files";
import { remove } from "../files/scratch";
import { type ArchiveFile, refuseFile } from "../files/tarball";
import { initGitDirectory, quoteGitConfig } from "./objects";
import { PackWriter, uint32, withChecksum } from "./pack-writer";

interface TrackedFile {
  /** The path's UTF-8 bytes as a Latin-1 string, which sorts as git does. */
  path: string;
  mode: number;
  oid: string;
}

export interface Upstream {
  url: string;
  branch: string;
  /** The real commit that the files came from. */
  commit?: string;
}

/**
 * Writes files as a clean git repository of one commit, without the git program. `vix registry sync` runs
 * `git reset --hard` in this folder: were it no repository, git would walk up and could reset the user's home.
 */
export class CheckoutWriter implements Disposable {
  private readonly files: TrackedFile[] = [];
  private readonly folders = new Set<string>();
  private readonly gitDirectory: string;
  private readonly pack: PackWriter;

  constructor(private readonly root: string) {
    this.gitDirectory = join(root, ".git");
    mkdirSync(join(this.gitDirectory, "objects/pack"), { recursive: true });
    this.pack = new PackWriter(join(this.gitDirectory, "objects/pack"));
  }

  add({ path, bytes, mode }: ArchiveFile): void {
    const target = join(this.root, path);
    const tracked = Buffer.from(path).toString("latin1");
    try {
      if (!this.folders.has(dirname(target))) mkdirSync(dirname(target), { recursive: true });
      this.folders.add(dirname(target));
      writeFileSync(target, bytes, { flag: "wx", mode: mode === "100755" ? 0o777 : 0o666 });
    } catch (thrown) {
      const clash = isSystemError(thrown) && ["EEXIST", "ENOTDIR", "EISDIR"].includes(thrown.code ?? "");
      if (!clash) throw thrown;
      // Where case does not count, a misnamed twin must not cost everyone the index, nor hide the real entry.
      const twins = this.files.filter((file) => file.path.toLowerCase() === tracked.toLowerCase());
      if (twins.length === 0 || twins.some((file) => file.path === tracked))
        refuseFile(path, "clashes with another of its files");
      if (path === path.toLowerCase()) {
        remove(target);
        writeFileSync(target, bytes);
      }
    }
    this.files.push({ path: tracked, mode: Number.parseInt(mode, 8), oid: this.pack.add("blob", bytes) });
  }

  /** Returns the commit's id, which depends on the files alone. */
  finish({ url, branch, commit }: Upstream): string {
    this.files.sort((a, b) => compareText(a.path, b.path));
    const author = "vix-publish <> 0 +0000";
    const text = `tree ${this.writeTree(this.files, 0)}\nauthor ${author}\ncommitter ${author}\n\nRegistry snapshot\n`;
    const head = this.pack.add("commit", Buffer.from(text));
    this.pack.finish();
    const config = [
      `\tbare = false\n\tautocrlf = false\n\tsymlinks = false\n\tfilemode = ${process.platform !== "win32"}`,
      `[remote "origin"]\n\turl = ${quoteGitConfig(url)}\n\tfetch = +refs/heads/${branch}:refs/remotes/origin/${branch}`,
      `[branch "${branch}"]\n\tremote = origin\n\tmerge = refs/heads/${branch}\n`,
    ];
    initGitDirectory(this.gitDirectory, `ref: refs/heads/${branch}`, config.join("\n"));
    const ref = join(this.gitDirectory, "refs/heads", branch);
    mkdirSync(dirname(ref), { recursive: true });
    writeFileSync(ref, `${head}\n`);
    // This keeps a later `git fetch` from downloading the history behind the commit.
    if (commit) writeFileSync(join(this.gitDirectory, "shallow"), `${commit}\n`);
    writeFileSync(join(this.gitDirectory, "index"), this.index());
    return head;
  }

  /** `files` are sorted, and share the first `skip` characters of their paths. */
  private writeTree(files: readonly TrackedFile[], skip: number): string {
    const children = Map.groupBy(files, ({ path }) => path.slice(skip, path.indexOf("/", skip) + 1 || undefined));
    const rows = [...children].map(([name, members]) => {
      const file = name.endsWith("/") ? undefined : members[0];
      const oid = file?.oid ?? this.writeTree(members, skip + name.length);
      const label = file ? `${file.mode.toString(8)} ${name}` : `40000 ${name.slice(0, -1)}`;
      return `${label}\0${Buffer.from(oid, "hex").toString("latin1")}`;
    });
    return this.pack.add("tree", Buffer.from(rows.join(""), "latin1"));
  }

  /** A version 2 index. Its stat fields stay zero, and git then compares contents. */
  private index(): Buffer {
    const rows = this.files.map(({ path, mode, oid }) => {
      const row = Buffer.allocUnsafe((62 + path.length + 8) & ~7).fill(0);
      row.writeUInt32BE(mode, 24);
      row.write(oid, 40, "hex");
      row.writeUInt16BE(Math.min(path.length, 0xfff), 60);
      row.write(path, 62, "latin1");
      return row;
    });
    return withChecksum(Buffer.concat([Buffer.from("DIRC"), uint32(2, rows.length), ...rows]));
  }

  [Symbol.dispose](): void {
    this.pack[Symbol.dispose]();
  }
}
