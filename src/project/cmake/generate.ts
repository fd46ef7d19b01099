import { destinationFlag } from "../../core/app/add-command";
import { splitId } from "../../core/formats/id";
import { isGitRow, type LockRow, repoOf } from "../../core/formats/lock";
import { withoutCredentials } from "../../core/formats/repo-url";
import { hashOf } from "../../core/text/hash";
import { posixWord } from "../../core/text/text";
import { call, callWithFields, type Fields, listOf, optionText } from "../../cpp/cmake/quoting";
import { headerFolders } from "../../cpp/usage/git-dependency";
import { downloadedRepo } from "../../cpp/usage/needs";
import { targetOf } from "../../cpp/usage/target-names";
import { isLinkName } from "../../cpp/usage/usage-words";
import type { LinkedPackage } from "../packages/linking";
import { pinnedName } from "../store/prepared";
import lockCheck from "./check-lock.cmake" with { type: "text" };
import { GUEST_CODE, preparedName } from "./guest-code";
import prefixPath from "./prefix-path.cmake" with { type: "text" };
import { usageFunction } from "./usage-function";
import vendored from "./vendored.cmake" with { type: "text" };
import prelude from "./vix_deps.cmake" with { type: "text" };

function variableName(text: string): string {
  return text.toUpperCase().replace(/\W/g, "_");
}

/** Pairs of a name that the package uses, and the target of the locked package that it means. */
function namesFor({ met }: LinkedPackage, kind: "target" | "find_package"): [name: string, target: string][] {
  return met.flatMap(({ need, by }) => (need.kind === kind ? [[need.name, targetOf(by.row)]] : []));
}

function redirectedFetches({ met, profile }: LinkedPackage): string[] {
  const downloads = met.filter(({ need }) => need.kind === "download");
  const providers = new Map(downloads.map(({ need, by }) => [downloadedRepo(need.name), targetOf(by.row)]));
  return profile.cmake.downloads.flatMap(({ name = "", address }) => {
    const provider = providers.get(downloadedRepo(address));
    return provider && /^\w[\w.+-]*$/.test(name) ? [name, provider] : [];
  });
}

/** A library that only a package brings has no declaration to correct, so the command has to say which files it is. */
function chooseTargetCommand({ row, destination, subdirectory, isDev }: LinkedPackage): string {
  const folder = subdirectory ? ` --subdirectory ${posixWord(subdirectory)}` : "";
  const flags = destination
    ? destinationFlag(destination)
    : ` --rev ${row.commit}${folder}${destinationFlag({ isDev })}`;
  return `vix-publish add ${posixWord(withoutCredentials(repoOf(row)))} --name ${row.id}${flags} --target TARGET`;
}

/** For a *guest*: a compiled package, whose own CMakeLists.txt runs as a subdirectory of the project's build. */
function guestFields(linked: LinkedPackage): Fields {
  const { row, profile } = linked;
  // Variables with this prefix steer the generated file, and are no package's options.
  const options = Object.entries(row.cmake_options ?? {}).filter(([name]) => !/^_vix_/i.test(name));
  const isOwnVariable = (name: string): boolean => /^[A-Za-z]\w*$/.test(name) && !name.startsWith("CMAKE_");
  return {
    PREPARED: preparedName(linked),
    WRITES_SOURCES: profile.cmake.sourceWrite !== undefined || profile.cmake.faults.length > 0,
    SETTINGS: [...profile.cmake.settings].filter(
      (name) => isOwnVariable(name) && !options.some(([set]) => set === name),
    ),
    PROGRAM: profile.type === "executable",
    LIBRARIES: profile.libraryNames.filter((name) => name !== targetOf(row)),
    OWN_LINKS: row.targets?.filter(isLinkName) ?? [],
    FALLBACK_INCLUDES: profile.isCMakeOnly && !row.includes?.length ? headerFolders(profile.tree) : [],
    HOW_TO_CHOOSE: isGitRow(row) ? chooseTargetCommand(linked) : "",
    STAND_INS: namesFor(linked, "target")
      .filter(([name, target]) => name !== target)
      .flat(),
    FETCHED: redirectedFetches(linked),
    PREFIXES: [...new Set([row.id, splitId(row.id).name].map(variableName))],
    SWITCHES: [...profile.cmake.extras].filter(isOwnVariable),
    UNSET: [...profile.cmake.accumulators].filter(isOwnVariable),
    OPTIONS: options.map(([name]) => name),
    ...Object.fromEntries(options.map(([name, value]) => [`OPTION_${name}`, optionText(value)])),
  };
}

/** The project's own declaration of a git library may link other targets of it than the package needs. */
function neededTargets({ libraryTargets: targets = [] }: LinkedPackage): string[] {
  return targets.map((target) => `$<TARGET_NAME_IF_EXISTS:${target}>`);
}

function packageLines(linked: LinkedPackage, more: Fields = {}): string[] {
  const { row, profile, links, formerIds, standard, subdirectory } = linked;
  const usage = usageFunction(linked);
  return [
    ...usage,
    ...callWithFields("_vix_package", {
      ID: row.id,
      VERSION: row.version?.replace(/[^\w.+-]/g, "") || row.commit,
      TARGET: targetOf(row),
      FOLDER: pinnedName(linked),
      SUBDIRECTORY: subdirectory ?? "",
      EDITABLE: linked.editable !== undefined,
      OVERRIDE: `VIX_SOURCE_${variableName(row.id)}`,
      STANDARD: standard?.toString() ?? "",
      INCLUDES: profile.isCMakeOnly && !row.includes?.length ? [] : profile.includeRoots,
      LINKS: [...links.map((id) => targetOf({ id })), ...neededTargets(linked)],
      PROVIDERS: namesFor(linked, "find_package").flatMap(([name, target]) => [name.toLowerCase(), target]),
      USAGE: usage.length > 0,
      COMPILED: profile.isCompiled,
      ...(profile.isCompiled && guestFields(linked)),
      ...more,
    }),
    ...formerIds.map((id) => call("_vix_group", targetOf({ id }), targetOf(row))),
    "",
  ];
}

/** The whole file, for packages that come dependencies first. `checkLock` gets the rows that the lock must and may have. */
function fileFor(
  packages: readonly LinkedPackage[],
  leftOut: readonly LockRow[],
  checkLock: (required: string, optional: string) => string[],
  moreFields?: (one: LinkedPackage) => Fields,
): string {
  const runtime = packages.filter(({ isDev }) => !isDev).map(({ row }) => row);
  const dev = packages.filter(({ isDev }) => isDev).map(({ row }) => row);
  const spec = ({ id, commit }: LockRow): string => `${id}@${commit}`;
  const registryRows = runtime.filter((row) => !isGitRow(row)).map(spec);
  const optionalRows = [...runtime.filter(isGitRow), ...dev, ...leftOut].map(spec);
  const hasGuests = packages.some(({ profile }) => profile.isCompiled);
  return [
    prelude,
    prefixPath,
    lockCheck,
    ...(hasGuests ? [GUEST_CODE] : []),
    ...checkLock(listOf(registryRows), listOf(optionalRows)),
    "",
    ...packages.flatMap((one) => packageLines(one, moreFields?.(one))),
    ...(hasGuests ? [call("_vix_after_guests")] : []),
    call("_vix_group", "vix::deps", listOf(runtime.map(targetOf))),
    "get_property(VIX_SHARED_LIBRARIES GLOBAL PROPERTY _VIX_SHARED_LIBRARIES)",
    "",
  ].join("\n");
}

/** `.vix/vix_deps.cmake`, which has no absolute path. `leftOut` are the rows of the lock that are not installed. */
export function generateCMake(
  packages: readonly LinkedPackage[],
  lock: Uint8Array | string,
  leftOut: readonly LockRow[] = [],
): string {
  return fileFor(packages, leftOut, (...rows) => [call("_vix_check_lock", hashOf(lock), ...rows)]);
}

export interface VendorLayout {
  /** The way from the vendor folder up to the project's root. Empty if the folder is outside the project. */
  pathToRoot: string;
  /** The flags of the command that writes the folder again. */
  flags: string;
  /** By id: a package's folder, and a hash of what is in it. */
  folders: ReadonlyMap<string, { name: string; hash: string }>;
}

/** The `vix_deps.cmake` of a vendor folder. It has nothing of the lock's bytes, which differ with a clone's line ends. */
export function generateVendoredCMake(
  packages: readonly LinkedPackage[],
  leftOut: readonly LockRow[],
  { pathToRoot, flags, folders }: VendorLayout,
): string {
  const checkLock = (...rows: string[]): string[] => [vendored, call("_vix_open_vendor", pathToRoot, flags, ...rows)];
  return fileFor(packages, leftOut, checkLock, (one) => {
    const { name = "", hash = "" } = folders.get(one.row.id) ?? {};
    // A build folder keeps its copy of a package for as long as this name stays the same.
    return { VENDORED: name, ...(one.profile.isCompiled && { PREPARED: `${preparedName(one)}-${hash}` }) };
  });
}
