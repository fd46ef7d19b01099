import { splitId } from "../../core/formats/id";
import { repoOf } from "../../core/formats/lock";
import { type Need, provides } from "../../cpp/usage/needs";
import { targetOf } from "../../cpp/usage/target-names";
import { reachable } from "../graph";
import type { Installed } from "./installed";

// Connects a project's packages by what they really use, which is often more than they declare.

export interface LinkedPackage extends Installed {
  /** What it takes from other packages of the project. */
  met: { need: Need; by: Installed }[];
  unmet: Need[];
  /** The ids of the packages to link it to. */
  links: string[];
  /** The lowest C++ standard, from whichever source has one. */
  standard?: number;
  /** Only `devDependencies` lead to it. */
  isDev: boolean;
}

type Edges = Map<string, Set<string>>;

function matchNeeds(
  user: Installed,
  all: readonly Installed[],
  declared: Set<string>,
): Pick<LinkedPackage, "met" | "unmet"> {
  const isDeclared = ({ row }: Installed): number => Number(declared.has(row.id));
  const others = all.filter((one) => one !== user).sort((a, b) => isDeclared(b) - isDeclared(a));
  // A short name such as `json` counts only for a package that the user is known to depend on, or of its namespace.
  const close = new Set(declared);
  const isClose = ({ row }: Installed, { kind, name }: Need): boolean => {
    const isSibling = splitId(row.id).namespace === splitId(user.row.id).namespace;
    // A bare name in a list of libraries is as likely the system's, as `crypto` is.
    return close.has(row.id) || (isSibling && (kind !== "target" || name.includes("::")));
  };
  const result: Pick<LinkedPackage, "met" | "unmet"> = { met: [], unmet: [] };
  // Its own names for its git libraries are defined with those, and it is linked to them anyway.
  const aliases = others
    .filter(({ row }) => user.libraryIds?.includes(row.id))
    .flatMap(({ formerIds }) => formerIds.map((id) => targetOf({ id })));
  for (const need of user.profile.needs) {
    if (need.kind === "target" && aliases.includes(need.name)) continue;
    const by = others.find((one) => provides({ ...one, repo: repoOf(one.row) }, need, isClose(one, need)));
    if (by) close.add(by.row.id);
    if (by) result.met.push({ need, by });
    else result.unmet.push(need);
  }
  return result;
}

/** Each after those it uses. Where uses go round in a circle, the least certain one does not count. */
function inOrderOfUse(packages: readonly LinkedPackage[], declared: Edges): LinkedPackage[] {
  const edges: Edges = new Map(Array.from(declared, ([id, ids]) => [id, new Set(ids)]));
  const uses = packages.flatMap((user) => user.met.map((use) => ({ user, ...use })));
  // A missing target stops a package's CMake at once, while headers are needed only when the build starts.
  const urgency = ({ certain, kind }: Need): number => Number(certain) * 2 + Number(kind !== "header");
  for (const { user, need, by } of uses.sort((a, b) => urgency(b.need) - urgency(a.need))) {
    const own = edges.get(user.row.id);
    const isCircular = !own?.has(by.row.id) && reachable(edges, [by.row.id]).has(user.row.id);
    if (!isCircular) own?.add(by.row.id);
    const isLinked = need.kind === "header" ? need.certain || !isCircular : need.certain && !isCircular;
    if (isLinked && !user.links.includes(by.row.id)) user.links.push(by.row.id);
  }
  const byId = new Map(packages.map((one) => [one.row.id, one]));
  const ordered = new Set<LinkedPackage>();
  // A git library may be a package that requires its user in turn.
  const entered = new Set<LinkedPackage>();
  const visit = (id: string): void => {
    const one = byId.get(id);
    if (!one || entered.has(one)) return;
    entered.add(one);
    for (const next of edges.get(id) ?? []) visit(next);
    ordered.add(one);
  };
  for (const id of byId.keys()) visit(id);
  return [...ordered];
}

/**
 * `fallbackStandard` answers for a package whose own files name none. `runtimeRoots` are what the project declares,
 * other than in `devDependencies`.
 */
export function resolveLinks(
  packages: readonly Installed[],
  fallbackStandard: (id: string) => number | undefined,
  runtimeRoots: readonly string[] = packages.map(({ row }) => row.id),
): LinkedPackage[] {
  const declared: Edges = new Map(
    packages.map(({ row, requires, libraryIds = [] }) => [
      row.id,
      new Set([...requires.map(({ id }) => id), ...libraryIds]),
    ]),
  );
  const runtimeIds = reachable(declared, runtimeRoots);
  const runtime = packages.filter(({ row }) => runtimeIds.has(row.id));
  const linked = packages.map((one): LinkedPackage => {
    const isDev = !runtimeIds.has(one.row.id);
    const links = [...(declared.get(one.row.id) ?? [])];
    const standard = one.profile.usage.standard ?? fallbackStandard(one.row.id);
    // What builds with the dev dependencies has to build without them too.
    const providers = isDev ? packages : runtime;
    return { ...one, ...matchNeeds(one, providers, reachable(declared, links)), links, standard, isDev };
  });
  return inOrderOfUse(linked, declared);
}
