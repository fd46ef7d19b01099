// Reads the files of each package that a project has resolved.

import type { Destination } from "../../core/app/declarations";
import { asFailure, type Diagnostic, Failure, fail } from "../../core/diagnostics/diagnostic";
import { PLAIN_PATH } from "../../core/formats/cmake-words";
import { isGitRow, type LockRow, withHash } from "../../core/formats/lock";
import { sortKeys } from "../../core/json/json";
import type { TreeFile } from "../../core/package/snapshot";
import { caseClash } from "../../core/rules/release";
import { compareText, quote } from "../../core/text/text";
import type { Context } from "../../io/context";
import type { LazyIndex } from "../../registry/local/open";
import { dependenciesFirst, type Graph, type Node, type Pin, type Want } from "../graph";
import type { Project } from "../manifests/project";
import { ownFilesReader } from "../patches/patched";
import type { PackageLibraries } from "../resolve/git/package-libraries";
import type { Package, Packages } from "../store/packages";
import type { Pinned } from "../store/prepared";
import { profileOf, type StoredProfile } from "../store/reading/reader";
import { subdirectoryOf } from "../store/reading/stored-tree";
import { fetchSubmodules, type Submodule } from "../store/submodules";

/** A package of a project, with all that was read from its files. */
export interface Installed extends Pinned {
  package: Package;
  submodules: Submodule[];
  /** Where a git dependency is in its repository. */
  subdirectory?: string;
  /** Where the project itself declares a git dependency. */
  destination?: Destination;
  profile: StoredProfile;
  requires: readonly Want[];
  /** The ids of the rows that stand for its git libraries. */
  libraryIds?: readonly string[];
  /** The targets that it names for them. */
  libraryTargets?: readonly string[];
  /** Other ids that something knows it by: those from before a move, and a package's own name for a git library. */
  formerIds: readonly string[];
  warnings: Diagnostic[];
}

/** Some of a package's files: those of `folder`, which belong at `path` below the package's root. */
export interface ContentPart {
  path: string;
  folder: string;
  files: readonly TreeFile[];
}

/** Where the files are that the project builds with. A row with the mode of a submodule stands for no file. */
export function contentOf({ package: stored, submodules, ownFiles }: Installed): ContentPart[] {
  if (ownFiles) return [{ path: "", folder: ownFiles.folder, files: ownFiles.files }];
  return [{ ...stored, path: "" }, ...submodules].map(({ path, folder, files }) => ({ path, folder, files }));
}

function usableSubdirectory(row: LockRow): string {
  const subdirectory = subdirectoryOf(row);
  if (subdirectory && !PLAIN_PATH.test(subdirectory))
    fail("field-invalid", `CMake cannot take ${quote(subdirectory)}, the folder of ${row.id}.`, "Choose another.");
  return subdirectory;
}

function gitDestination({ gitDependencies, libraries }: Project, { id }: LockRow): Destination | undefined {
  const [inApp, inManifest] = [gitDependencies, libraries].map((all) => all.find(({ name }) => name === id));
  if (inApp) return { module: inApp.module };
  return inManifest && { isDev: inManifest.isDev, isExported: !inManifest.isDev };
}

/** A row keeps whatever it had, unless its commit changes. */
function lockRow(old: Pin | undefined, { pin, cause }: Node, { hash, movedRepo }: Package): LockRow {
  const kept = old?.commit === pin.commit && old.version === pin.version ? old : undefined;
  const requested = (cause.by && kept?.requested) || cause.range;
  return sortKeys(withHash({ ...kept, ...pin, ...(movedRepo && { repo: movedRepo }), requested }, hash));
}

/** Fetches what is still missing of the resolved packages and the git rows, and reads them all. */
export async function collectInstalled(
  context: Context,
  project: Project,
  graph: Graph,
  { ownRows, libraries }: { ownRows: readonly LockRow[]; libraries: PackageLibraries },
  { packages, index }: { packages: Packages; index: LazyIndex },
): Promise<Installed[]> {
  const renamed = libraries.links.flatMap(({ id, name }) => (id === name ? [] : { id, formerId: name }));
  const moved = [graph.roots, ...Array.from(graph.nodes.values(), ({ requires }) => requires), renamed]
    .flat()
    .filter(({ formerId }) => formerId);
  const readOwnFiles = ownFilesReader(context, project);
  const patchFaults: Diagnostic[] = [];
  const read = async (pin: LockRow, node?: Node): Promise<Installed> => {
    const found = await packages.load(pin);
    const row = node ? lockRow(project.locked.get(pin.id), node, found) : sortKeys(withHash(pin, found.hash));
    const user = node ? pin.id : libraries.links.find(({ id }) => id === pin.id)?.user;
    const { submodules, warnings } = await fetchSubmodules(row, found, {
      load: (submodule) => packages.load(submodule),
      allowsAnyHost: async () => ownRows.includes(pin) || index.allowsAnyHost(user ?? pin.id),
    });
    const leftOut = libraries.warnings.flatMap(({ user, warning }) => (user === pin.id ? warning : []));
    const own = await readOwnFiles({ row, package: found, submodules })?.catch((thrown: unknown) => {
      patchFaults.push(...asFailure(thrown).diagnostics);
      return undefined;
    });
    return {
      ...own,
      row,
      package: found,
      submodules,
      subdirectory: isGitRow(row) ? usableSubdirectory(row) : undefined,
      destination: gitDestination(project, row),
      profile: own?.profile ?? (await profileOf(context, { row, stored: found, submodules })),
      requires: node?.requires ?? [],
      libraryIds: libraries.links.flatMap(({ user, id }) => (user === pin.id ? id : [])),
      libraryTargets: found.gitLibraries.flatMap(({ targets }) => targets),
      formerIds: [...new Set(moved.flatMap(({ id, formerId }) => (id === pin.id && formerId) || []))],
      warnings: [...found.warnings, ...found.merged.map(caseClash), ...warnings, ...leftOut, ...(own?.warnings ?? [])],
    };
  };
  const installed = await Promise.all([
    ...dependenciesFirst(graph).map((node) => read(node.pin, node)),
    ...[...ownRows, ...libraries.rows].map((row) => read(row)),
  ]);
  // All of them in one run, and always in the same order.
  if (patchFaults.length > 0) throw new Failure(patchFaults.sort((a, b) => compareText(a.file ?? "", b.file ?? "")));
  return installed;
}
