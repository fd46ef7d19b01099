import { attempt, type Diagnostic, error, Failure, orThrow, warning } from "../core/diagnostics/diagnostic";
import { type Catalog, type Summary, summarize } from "../core/entry/catalog";
import { type Entry, type EntryDocument, readEntry, skippedRows } from "../core/entry/entry";
import { namespaceOfFile } from "../core/entry/routing";
import { entryPath, isEntryPath, isId } from "../core/formats/id";
import type { RegistryPolicy } from "../core/formats/registry-meta";
import {
  META_FILE,
  type NamespacePolicy,
  policyFolder,
  type RegistryMeta,
  readNamespacePolicy,
  readRegistryMeta,
  urlPolicyOf,
} from "../core/formats/registry-meta";
import type { UrlPolicy } from "../core/formats/repo-url";
import { compareText } from "../core/text/text";
import { OMITTED } from "./local/index-state";
import type { SummaryCache } from "./local/summary-cache";
import { filesInFolder, type RegistryFiles } from "./registry-files";

/** `unknown` is that of a local index whose registry was not asked. */
export type Visibility = "public" | "private" | "folder" | "unknown";

/** A registry's content, read on demand. */
export class Registry implements Catalog {
  readonly meta: RegistryMeta;
  readonly urlPolicy: UrlPolicy;
  readonly policy: RegistryPolicy;
  /** A registry that anyone can read lists only packages that anyone can fetch. */
  readonly allowsPrivate: boolean;
  private readonly documents = new Map<string, EntryDocument | Failure | undefined>();
  private allSummaries?: readonly Summary[];
  private namespaces?: ReadonlySet<string | undefined>;

  /** Only a local index has a cache. */
  constructor(
    readonly files: RegistryFiles,
    readonly visibility: Visibility,
    private readonly cache?: SummaryCache,
  ) {
    this.meta = readRegistryMeta(files.read(META_FILE) ?? new Uint8Array()).value;
    this.urlPolicy = urlPolicyOf(this.meta, visibility === "folder");
    this.policy = this.meta.policy ?? {};
    this.allowsPrivate = visibility === "private" || visibility === "folder";
  }

  /** A folder that people edit, as opposed to a local index. */
  static inFolder(root: string): Registry {
    return new Registry(filesInFolder(root), "folder");
  }

  load(path: string): EntryDocument | Failure | undefined {
    return attempt(() => {
      const bytes = this.files.read(path);
      return bytes && readEntry(bytes, path, this.urlPolicy);
    });
  }

  private lookUp(id: string): EntryDocument | Failure | undefined {
    if (!this.documents.has(id)) this.documents.set(id, isId(id) ? this.load(entryPath(id)) : undefined);
    return this.documents.get(id);
  }

  /** Fails where the entry exists and is invalid. */
  document(id: string): EntryDocument | undefined {
    return orThrow(this.lookUp(id));
  }

  entry(id: string): Entry | undefined {
    const found = this.lookUp(id);
    return found instanceof Failure ? undefined : found?.value;
  }

  /** Every entry, or what is wrong with it, without keeping them in memory. */
  *scan(): Iterable<EntryDocument | Failure> {
    for (const { path, regular } of this.files.list("index")) {
      const found = regular ? isEntryPath(path) && this.load(path) : new Failure([notRegular(path)]);
      if (found) yield found;
    }
  }

  /** The valid entries. Each of the others becomes one warning. */
  *validEntries(warn: (diagnostic: Diagnostic) => void): Iterable<EntryDocument> {
    for (const found of this.scan()) {
      for (const fault of found instanceof Failure ? [skipped(found)] : skippedRows(found)) warn(fault);
      if (!(found instanceof Failure)) yield found;
    }
  }

  private summarizeAll(): Summary[] {
    const entries = this.validEntries(() => {});
    const summaries = sortById(Array.from(entries, ({ value }) => summarize(value)));
    this.cache?.write(summaries);
    return summaries;
  }

  /** How many valid entries it has. */
  get size(): number {
    return this.cache?.count() ?? this.summaries().length;
  }

  summaries(mentioning: readonly string[] = []): readonly Summary[] {
    const cached = this.allSummaries ?? this.cache?.read(mentioning);
    if (cached && mentioning.length > 0) return cached;
    this.allSummaries = cached ?? this.summarizeAll();
    return this.allSummaries;
  }

  /** By the names of its files alone, so that a broken entry does not give the namespace up to another registry. */
  holds(namespace: string): boolean {
    if (!this.namespaces) {
      const policies = policyFolder(this.meta);
      const listed = ["index", policies ?? []].flat().flatMap((folder) => this.files.list(folder));
      const omitted = new TextDecoder().decode(this.files.read(OMITTED)).split("\n");
      const paths = [...listed.map(({ path }) => path), ...omitted];
      this.namespaces = new Set(paths.map((path) => namespaceOfFile(path, policies)));
    }
    return this.namespaces.has(namespace);
  }

  namespacePolicy(namespace: string): NamespacePolicy {
    const folder = policyFolder(this.meta);
    const path = `${folder}/${namespace}.json`;
    const own = folder && this.files.read(path);
    return { ...this.meta.namespaces?.defaultPolicy, ...(own && readNamespacePolicy(own, path)) };
  }

  /** The same registry, with other content for some files. Undefined content is a file that is not there. */
  withFiles(replaced: ReadonlyMap<string, Uint8Array | undefined>, visibility: Visibility): Registry {
    const { files } = this;
    const added = (folder: string): { path: string; regular: boolean }[] =>
      [...replaced.keys()].flatMap((path) => (path.startsWith(`${folder}/`) ? { path, regular: true } : []));
    const list: RegistryFiles["list"] = (folder) => [
      ...files.list(folder).filter(({ path }) => !replaced.has(path)),
      ...added(folder),
    ];
    const read: RegistryFiles["read"] = (path) => (replaced.has(path) ? replaced.get(path) : files.read(path));
    return new Registry({ read, list }, visibility, added("index").length > 0 ? undefined : this.cache);
  }
}

export function sortById<T extends { id: string }>(items: T[]): T[] {
  return items.sort((a, b) => compareText(a.id, b.id));
}

export function notRegular(file: string): Diagnostic {
  return error("archive-unsafe", "This is a link, a submodule or a special file.", "Use a regular file.", { file });
}

export function skipped({ diagnostics: [first] }: Failure): Diagnostic {
  const { file, line, column, path, message = "" } = first ?? {};
  const hint = "The rest of the index is used. Ask the registry's maintainers to fix the entry.";
  return warning("entry-skipped", `This entry is left out. ${message}`, hint, { file, line, column, path });
}
