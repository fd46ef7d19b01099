// What was read from each package's repository, kept until the package has another release.

import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { version as toolVersion } from "../../../package.json";
import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { flatId } from "../../core/formats/id";
import { shortHashOf } from "../../core/text/hash";
import { ifWritable } from "../../io/files/files";
import { remove, rename, scratchPath, sweep } from "../../io/files/scratch";
import type { Settings } from "../../io/settings";
import type { Facts, Releases, Source } from "../model";

/** What reading a package gives. Without facts, its repository is past a limit. */
export interface PackageContent {
  facts?: Facts;
  warnings: Diagnostic[];
  /** Parts of the page, and images, by file name. */
  files: Map<string, string | Buffer>;
}

export interface Cached {
  source?: Source;
  warnings: Diagnostic[];
}

interface CacheRecord extends Omit<PackageContent, "files"> {
  sizes: [name: string, bytes: number][];
}

const RECORD = "record.json";
const nameOf = ({ id, url }: Releases): string => `${flatId(id)}-${shortHashOf(url)}`;

/** One registry's part of the cache. Its folders are named `PACKAGE@REGISTRY`. */
export class SiteCache {
  private readonly root: string;
  private readonly suffix: string;

  constructor({ home }: Settings, registry: string) {
    this.root = join(home, "cache", "site");
    this.suffix = `@${shortHashOf(registry)}`;
  }

  of(releases: Releases): CachedPackage {
    return new CachedPackage(join(this.root, nameOf(releases) + this.suffix), releases);
  }

  /** Forgets every release of the package, whichever registry's site it was read for. */
  discard(releases: Releases): void {
    const prefix = nameOf(releases);
    this.removeWhere((name) => name.startsWith(prefix));
  }

  /** Removes this registry's other packages, since no build checks any more that they are still public. */
  keepOnly(packages: readonly Releases[]): void {
    const used = new Set(packages.map((releases) => nameOf(releases) + this.suffix));
    // Earlier releases of this program named no registry.
    this.removeWhere((name) => (name.endsWith(this.suffix) ? !used.has(name) : /^[^@]+-[0-9a-f]{16}$/.test(name)));
  }

  private removeWhere(isUnwanted: (name: string) => boolean): void {
    const names = existsSync(this.root) ? ifWritable(() => readdirSync(this.root)) : undefined;
    for (const name of names?.filter(isUnwanted) ?? []) ifWritable(() => remove(join(this.root, name)));
  }
}

class CachedPackage {
  private readonly key: string;

  constructor(
    private readonly parent: string,
    releases: Releases,
  ) {
    // Another release of this program may render differently.
    this.key = shortHashOf([toolVersion, releases]);
  }

  /** Undefined unless all of it is there. */
  load(): Cached | undefined {
    const folder = `${this.parent}/${this.key}`;
    try {
      const { facts, warnings, sizes }: CacheRecord = JSON.parse(readFileSync(`${folder}/${RECORD}`, "utf8"));
      if (sizes.some(([name, bytes]) => /[/\\]/.test(name) || statSync(`${folder}/${name}`).size !== bytes))
        return undefined;
      const read = (name: string): Buffer => readFileSync(`${folder}/${name}`);
      return { warnings, source: facts && { facts, files: sizes.map(([name]) => name), read } };
    } catch {
      return undefined;
    }
  }

  /** Replaces what was kept of earlier releases. */
  save({ files, ...rest }: PackageContent): void {
    mkdirSync(this.parent, { recursive: true });
    sweep(this.parent);
    const scratch = scratchPath(this.parent);
    mkdirSync(scratch);
    for (const [name, content] of files) writeFileSync(join(scratch, name), content);
    const record: CacheRecord = {
      ...rest,
      sizes: Array.from(files, ([name, content]) => [name, Buffer.byteLength(content)]),
    };
    writeFileSync(join(scratch, RECORD), JSON.stringify(record));
    // Another build may have been quicker.
    if (this.load()) {
      remove(scratch);
      return;
    }
    for (const name of readdirSync(this.parent)) if (!name.startsWith(".")) remove(join(this.parent, name));
    rename(scratch, join(this.parent, this.key));
  }
}
