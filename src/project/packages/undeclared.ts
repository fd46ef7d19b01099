import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import { type Catalog, followMoves, type Summary } from "../../core/entry/catalog";
import { idOf, splitId } from "../../core/formats/id";
import { ownerOf, parseRepoUrl } from "../../core/formats/repo-url";
import { satisfies } from "../../core/formats/version";
import { LIMITS } from "../../core/limits";
import { howNeedNames } from "../../cpp/usage/need-names";
import { downloadedRepo, type Need, type ProfileWithNeeds, type Provider, provides } from "../../cpp/usage/needs";
import type { Context } from "../../io/context";
import type { Pin, Want } from "../graph";
import { latestRelease, pinsOf } from "../resolve/registry-versions";
import type { Package } from "../store/packages";
import { profileOf } from "../store/reading/reader";

// Finds the registry's packages that a package uses without declaring them.

export interface User {
  id: string;
  repo: string;
  /** The needs that none of the installed packages meets. */
  unmet: readonly Need[];
}

export interface Undeclared {
  /** Packages of the same owner that it uses itself, each with the first place. */
  direct: Map<string, Need>;
  /** Those that they use in turn. */
  indirect: string[];
  /** Packages of other owners that it names. Anyone can publish one, so none is ever added. */
  foreign: Map<string, Need>;
  /** Packages that are installed, in a version without what is used. `fixedIn` is the newest version, unless that lacks it too. */
  lacking: { id: string; version?: string; need: Need; fixedIn?: string }[];
  /** What no package was found for. */
  rest: Need[];
}

interface Sibling extends Provider {
  id: string;
  profile: ProfileWithNeeds;
  dependencies: readonly Want[];
}

const MAX_ENTRIES_READ = 300;
/** What the package that has a namespace's own header is usually called, if not as the namespace is. */
const MAIN_PACKAGES = ["core", "base", "common"];

function sameOwner(user: User, other: Summary): boolean {
  const owner = ownerOf(user.repo);
  if (owner) return owner === ownerOf(other.repo);
  // A path has no owner. There, the namespace is all there is to go by.
  return parseRepoUrl(other.repo)?.kind === "local" && splitId(user.id).namespace === splitId(other.id).namespace;
}

/** Packages are fetched only to confirm that they have what is asked for. `load` gives undefined where one cannot be. */
export class SiblingSearch {
  private readonly loaded = new Map<string, Promise<Sibling | undefined>>();

  constructor(
    private readonly context: Context,
    private readonly catalog: Catalog,
    private readonly load: (pin: Pin) => Promise<Package | undefined>,
  ) {}

  /** The packages that these requirements lead to, taking the highest version that each allows. */
  async closure(wants: readonly Want[]): Promise<Sibling[]> {
    const found = new Map<string, Sibling | undefined>();
    for (let level = wants; level.length > 0; level = level.filter(({ id }) => !found.has(id))) {
      const siblings = await Promise.all(level.map((want) => this.sibling(want)));
      for (const [at, { id }] of level.entries()) found.set(id, siblings[at]);
      level = siblings.flatMap((one) => one?.dependencies ?? []);
    }
    return [...found.values()].flatMap((one) => one ?? []);
  }

  private sibling({ id, range }: Want): Promise<Sibling | undefined> {
    const entry = followMoves(this.catalog, id);
    const pin = entry && pinsOf(entry).find(({ version }) => satisfies(version, range));
    if (!pin || this.loaded.size >= LIMITS.undeclaredLookups) return Promise.resolve(undefined);
    const read = async (): Promise<Sibling | undefined> => {
      const stored = await this.load(pin);
      const profile = stored && (await profileOf(this.context, { row: pin, stored }).catch(asFailure));
      if (!stored || !profile || profile instanceof Failure) return undefined;
      return {
        profile,
        id: idOf(entry),
        repo: entry.repo.url,
        version: pin.version,
        dependencies: stored.dependencies,
      };
    };
    const loading = this.loaded.get(pin.commit) ?? read();
    this.loaded.set(pin.commit, loading);
    return loading;
  }

  /** The packages that a need may mean, by their names or by the headers that their entries list. */
  private candidates(user: User, need: Need): Summary[] {
    const firstWord = /[a-z0-9]+/i.exec(need.name)?.[0] ?? "";
    const start = need.kind === "download" ? downloadedRepo(need.name).replace(/.*\//, "") : firstWord;
    const isOther = ({ id, movedTo }: Summary): boolean => id !== user.id && !movedTo;
    const named = this.catalog
      .summaries([start.toLowerCase()])
      .filter((one) => isOther(one) && howNeedNames(one, need));
    if (need.kind !== "header" || named.length > 0) return named;
    const owner = ownerOf(user.repo)?.replace(/.*\//, "") ?? splitId(user.id).namespace;
    const siblings = this.catalog.summaries([owner]).filter((one) => isOther(one) && sameOwner(user, one));
    return siblings
      .slice(0, MAX_ENTRIES_READ)
      .filter(({ id }) => this.catalog.entry(id)?.exports?.headers?.includes(need.name));
  }

  /** The package that has a header such as `<acme.hpp>`, which names a namespace and no package in it. */
  private async holderOfMainHeader(user: User, need: Need): Promise<Summary | undefined> {
    const namespace = need.kind === "header" ? /^([a-z0-9_-]+)\.\w+$/.exec(need.name)?.[1] : undefined;
    const members = (namespace ? this.catalog.summaries([namespace]) : []).filter(
      ({ id, movedTo }) => splitId(id).namespace === namespace && id !== user.id && !movedTo,
    );
    const listing = members
      .slice(0, MAX_ENTRIES_READ)
      .find(({ id }) => this.catalog.entry(id)?.exports?.headers?.includes(need.name));
    if (listing) return listing;
    const isLikely = ({ id }: Summary): boolean =>
      members.length <= MAIN_PACKAGES.length || [namespace, ...MAIN_PACKAGES].includes(splitId(id).name);
    for (const member of members.filter(isLikely)) {
      const found = await this.sibling({ id: member.id, range: "*" });
      if (!found || provides(found, need, true)) return member;
    }
    return undefined;
  }

  /** Whether the need may mean a package of the registry, and none of the declared ones. */
  mayBeUndeclared(user: User, need: Need, declared: readonly string[]): boolean {
    const candidates = this.candidates(user, need);
    return candidates.length > 0 && !candidates.some(({ id }) => declared.includes(id));
  }

  private async directUses(user: User): Promise<Omit<Undeclared, "indirect" | "lacking">> {
    const needs = user.unmet.filter(({ certain }) => certain).slice(0, 200);
    const [direct, foreign] = [new Map<string, Need>(), new Map<string, Need>()];
    const searches = needs.map(async (need) => {
      const candidates = this.candidates(user, need);
      for (const candidate of candidates.filter((one) => sameOwner(user, one))) {
        const sibling = await this.sibling({ id: candidate.id, range: "*" });
        if (!sibling || provides(sibling, need, true)) return { need, id: candidate.id, into: direct };
      }
      const ofOtherOwner = candidates.find((one) => !sameOwner(user, one) && howNeedNames(one, need) === "id");
      if (ofOtherOwner) return { need, id: need.kind === "download" ? undefined : ofOtherOwner.id, into: foreign };
      const holder = await this.holderOfMainHeader(user, need);
      return { need, id: holder?.id, into: holder && sameOwner(user, holder) ? direct : foreign };
    });
    const found = await Promise.all(searches);
    for (const { need, id, into } of found) if (id && !into.has(id)) into.set(id, need);
    return { direct, foreign, rest: found.flatMap(({ need, id }) => (id ? [] : need)) };
  }

  /** Takes the packages that are installed out of `uses`: adding them again would not help. */
  private async takeLacking(uses: Map<string, Need>, available: readonly Provider[]): Promise<Undeclared["lacking"]> {
    const lacking: Undeclared["lacking"] = [];
    for (const { profile, version } of available) {
      const { id } = profile;
      const need = uses.get(id);
      if (!need) continue;
      uses.delete(id);
      const newest = await this.sibling({ id, range: "*" });
      const entry = followMoves(this.catalog, id);
      const latest = newest?.version ?? (entry && latestRelease(entry));
      const helps = latest !== version && (!newest || provides(newest, need, true));
      lacking.push({ id, version, need, fixedIn: helps ? latest : undefined });
    }
    return lacking;
  }

  /** `available` are the packages that the user has already, which its siblings get too. */
  async undeclaredBy(user: User, available: readonly Provider[]): Promise<Undeclared> {
    const own = await this.directUses(user);
    const lacking = [
      ...(await this.takeLacking(own.direct, available)),
      ...(await this.takeLacking(own.foreign, available)),
    ];
    const providers = [...available];
    const isUnmet = (need: Need): boolean => !providers.some((one) => provides(one, need, true));
    const ids = new Set(own.direct.keys());
    for (const id of ids) {
      const all = await this.closure([{ id, range: "*" }]);
      const added = all.filter((one) => !providers.some(({ profile }) => profile.id === one.id));
      providers.push(...added);
      for (const sibling of added) {
        const uses = await this.directUses({ ...sibling, unmet: sibling.profile.needs.filter(isUnmet) });
        // What another owner's package uses is not inferred for this one.
        if (ownerOf(sibling.repo) === ownerOf(user.repo)) for (const next of uses.direct.keys()) ids.add(next);
      }
    }
    ids.delete(user.id);
    return { ...own, lacking, indirect: [...ids].filter((id) => !own.direct.has(id)), rest: own.rest.filter(isUnmet) };
  }
}

export function undeclaredIds({ direct, indirect }: Undeclared): string[] {
  return [...direct.keys(), ...indirect];
}
