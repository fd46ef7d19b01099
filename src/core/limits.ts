import { fail, type Place } from "./diagnostics/diagnostic";

const KiB = 1024;
const MiB = 1024 * KiB;
const GiB = 1024 * MiB;

/** Bounds on input that someone else controls. docs/limits.md states them. */
export const LIMITS = {
  jsonBytes: 4 * MiB,
  jsonDepth: 64,
  /** A release's vix.json. It is read once for each of up to 200 tags. */
  manifestBytes: 128 * KiB,
  registryFiles: 250_000,
  registryFileBytes: 16 * MiB,
  registryBytes: 2048 * MiB,
  /** Of what one sync takes as git objects. With more, it downloads the archive. */
  packObjects: 20_000,
  packBytes: 96 * MiB,
  responseBytes: 32 * MiB,
  gitOutputBytes: 64 * MiB,
  /** Of one package as it would be checked out, its submodules included. Folders count as files. */
  packageFiles: 100_000,
  packageBytes: GiB,
  packageDepth: 64,
  /** The lists of files of all the versions of a package that one run judges. */
  listingBytes: 128 * MiB,
  includeFolders: 64,
  /** As compact JSON. Everyone downloads the index. */
  apiDocumentBytes: 128 * KiB,
  headerBytes: 2 * MiB,
  allHeadersBytes: 16 * MiB,
  /** Text that expanding macros and describing declarations may go through: this much, and a multiple of the source. */
  expandedHeaderBytes: 2 * MiB,
  allExpandedHeadersBytes: 16 * MiB,
  expansionFactor: 32,
  /** Of the process that reads a package's files. One that keeps more after a task is not given another. */
  readerMemoryBytes: GiB,
  readerKeptBytes: 256 * MiB,
  readerResultBytes: 64 * MiB,
  /** What the website shows of one package. The README's is GitHub's own. */
  readmeBytes: 512 * KiB,
  readmeDepth: 128,
  readmeElements: 100_000,
  images: 32,
  imageBytes: 2 * MiB,
  allImagesBytes: 8 * MiB,
  pageApiBytes: MiB,
  searchableSymbols: 3000,
  notesCharacters: 4000,
  /** A patch is read with the project's other files, and so can be no larger than `jsonBytes`. */
  patchBytes: 4 * MiB,
  /** Of the files that one patch changes. */
  patchedFiles: 10_000,
  patchedBytes: 256 * MiB,
  dependencies: 1000,
  /** Of one package, those of its submodules included. It may have as many git libraries. */
  submodules: 64,
  submoduleDepth: 4,
  /** A registry and its upstreams. */
  registryChain: 8,
  /** Packages that are fetched only to see whether they are used without being declared. */
  undeclaredLookups: 100,
  /** Packages that are fetched only to see whether they depend on a release. */
  dependentLookups: 500,
  /** Packages that one run fetches because they will probably be needed. */
  guessedFetches: 16,
  /** Of one pull request, and so of one run of the indexer. */
  changedFiles: 200,
  addedVersions: 200,
  changedBytes: 32 * MiB,
  pullRequestCommits: 100,
  /** Of one resolution: versions tried, and versions whose manifest is fetched. */
  resolverSteps: 50_000,
  resolverManifests: 2000,
} as const;

export function formatBytes(bytes: number): string {
  if (bytes >= GiB && bytes % GiB === 0) return `${bytes / GiB} GiB`;
  return bytes >= MiB ? `${Math.round(bytes / MiB)} MiB` : `${Math.round(bytes / KiB)} KiB`;
}

export function checkSize(what: string, bytes: number, limit: number, place?: Place): void {
  if (bytes > limit) {
    fail(
      "limit-exceeded",
      `${what} is larger than ${formatBytes(limit)}.`,
      "Make it smaller, or ask its owner to.",
      place,
    );
  }
}

/** Leaves out each item that is too large by itself, and everything from where the others become too much in all. */
export function withinBytes<T>(
  items: readonly T[],
  sizeOf: (item: T) => number,
  most: { each: number; all: number },
): T[] {
  let total = 0;
  return items.filter((item) => {
    if (sizeOf(item) > most.each) return false;
    total += sizeOf(item);
    return total <= most.all;
  });
}

export const HEADER_BYTES = { each: LIMITS.headerBytes, all: LIMITS.allHeadersBytes };
