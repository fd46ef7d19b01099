import { TARGET_NAME } from "../../core/formats/cmake-words";
import { splitId } from "../../core/formats/id";
import { parseRepoUrl, sameRepo } from "../../core/formats/repo-url";
import { inFolder } from "../../core/text/paths";
import { decide } from "../cmake/condition";
import type { Fact } from "../cmake/description";
import type { Location } from "../cmake/syntax";
import { isSystemHeader } from "../headers/includes";
import type { Profile } from "./profile";
import { targetOf } from "./target-names";

// What a package takes from outside, whatever it declares, and which other package has it.

export interface Need extends Location {
  kind: "header" | "target" | "find_package" | "download";
  /** A header's path, a target, a name given to find_package, or an address. */
  name: string;
  /** The build fails without it. Otherwise it is used if it is there. */
  certain: boolean;
}

export interface ProfileWithNeeds extends Profile {
  needs: Need[];
}

/** A package that may meet a need. */
export interface Provider {
  profile: Profile;
  repo: string;
  version?: string;
  /** Ids that it had before a move. */
  formerIds?: readonly string[];
}

const MAX_NEEDS = 2000;
/** No package has a longer name or address, and a need is compared with every package. */
const MAX_NAME_LENGTH = 1000;

function targetNeeds({ cmake, isCompiled, libraries }: Profile): Need[] {
  const links = libraries.flatMap(({ settings }) => settings.filter(({ kind }) => kind === "libraries"));
  const fallbacks: Fact[] = isCompiled ? [...cmake.stops, ...cmake.downloads].slice(0, 100) : [];
  const foreign = [...cmake.mentions].filter(([name]) => TARGET_NAME.test(name) && !cmake.target(name)).slice(0, 200);
  return foreign.map(([name, { file, line }]) => {
    const given = (exists: boolean, { when }: Fact): boolean | undefined =>
      decide(when, (question) => (question.kind === "target" && question.name === name ? exists : undefined));
    const isLinked = links.some(
      (link) => link.value === name && link.gates.length === 0 && given(false, link) !== false,
    );
    const isMissed = fallbacks.some((fallback) => given(true, fallback) === false);
    return { kind: "target", name, file, line, certain: isLinked || isMissed };
  });
}

/** One for each thing, at the first place where it is certain. */
export function needsOf(profile: Profile): Need[] {
  const { foreignIncludes, cmake, isCompiled } = profile;
  const headers = foreignIncludes.filter(({ path }) => !isSystemHeader(path));
  const all: Need[] = [
    ...headers.map(({ path, ...rest }): Need => ({ kind: "header", name: path, ...rest })),
    ...targetNeeds(profile),
    ...cmake.searches.flatMap(({ file, line, ...search }): Need[] =>
      search.kind === "package"
        ? [{ kind: "find_package", name: search.name, file, line, certain: search.required }]
        : [],
    ),
    ...cmake.downloads.map(({ address, file, line, when }): Need => {
      return { kind: "download", name: address, file, line, certain: isCompiled && when === true };
    }),
  ];
  const repeats = Map.groupBy(
    all.filter(({ name }) => name.length <= MAX_NAME_LENGTH),
    ({ kind, name }) => `${kind} ${name}`,
  ).values();
  return [...repeats].flatMap((same) => same.find(({ certain }) => certain) ?? same.slice(0, 1)).slice(0, MAX_NEEDS);
}

/** The repository of a download, which may name one of its archives. */
export function downloadedRepo(address: string): string {
  return parseRepoUrl(address.replace(/^(https:\/\/github\.com\/[^/]+\/[^/]+)\/.*/s, "$1"))?.url ?? address;
}

/** With `isClose`, a name counts even if unrelated libraries have it too, such as `json`. */
export function provides({ profile, repo, formerIds = [] }: Provider, { kind, name }: Need, isClose: boolean): boolean {
  const { id, tree, includeRoots, cmake, libraryNames } = profile;
  if (kind === "header") return includeRoots.some((root) => tree.has(inFolder(root, name)));
  if (kind === "download") return sameRepo(downloadedRepo(name), repo);
  if ([id, ...formerIds].some((one) => targetOf({ id: one }) === name)) return true;
  const names = kind === "target" ? libraryNames : [...libraryNames, cmake.projectName ?? ""];
  const spelling = (text: string): string => (kind === "target" ? text : text.toLowerCase());
  const isLibrary = kind === "target" && cmake.libraries.some((library) => library === cmake.target(name));
  if (!isLibrary && !names.map(spelling).includes(spelling(name))) return false;
  const { namespace } = splitId(id);
  return isClose || (namespace !== "" && new RegExp(`^${namespace.replaceAll("-", ".")}[_.:-]`, "i").test(name));
}
