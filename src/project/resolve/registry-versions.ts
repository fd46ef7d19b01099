import type { Destination } from "../../core/app/declarations";
import { followMoves } from "../../core/entry/catalog";
import { availableVersions, type Entry, latestVersion } from "../../core/entry/entry";
import { idOf, type Spec } from "../../core/formats/id";
import { isPrerelease, withoutBuild } from "../../core/formats/version";
import type { LazyIndex } from "../../registry/local/open";
import type { RegistryView } from "../../registry/view/view";
import type { Pin, Requirement, Want } from "../graph";
import type { Packages } from "../store/packages";
import type { VersionSource } from "./backtrack";
import { explainMissing } from "./missing";
import { requireBindings, upstreamWith } from "./unbound";

/** By default the versions that may be chosen, highest first. Yanked ones are not among them. */
export function pinsOf(entry: Entry, versions = availableVersions(entry).toReversed()): Pin[] {
  return versions.flatMap((version) => {
    const row = entry.versions[version];
    return row ? { id: idOf(entry), version, tag: row.tag, commit: row.commit, repo: entry.repo.url } : [];
  });
}

export function latestRelease(entry: Entry): string | undefined {
  const latest = latestVersion(entry);
  return latest && !isPrerelease(latest) ? withoutBuild(latest) : undefined;
}

/** Without a range it is the latest release that meets the first preference which any meets, or else the latest. */
export function wantFor(
  registry: RegistryView,
  { id, range, ...destination }: Spec & Destination,
  ...preferences: ((pin: Pin) => boolean)[]
): Want {
  const entry = followMoves(registry, id) ?? explainMissing(registry, { id, range: "*" });
  const releases = pinsOf(entry).filter((pin) => !isPrerelease(pin.version));
  const [preferred] = preferences.flatMap((isPreferred) => releases.find(isPreferred) ?? []);
  const latest = preferred ? withoutBuild(preferred.version) : latestRelease(entry);
  const chosen =
    range ?? (latest && `^${latest}`) ?? explainMissing(registry, { ...destination, id: idOf(entry), range: "*" });
  return { id: idOf(entry), range: chosen };
}

/** Versions come from the index, and their dependencies from their own vix.json: the index does not have them. */
export class RegistryVersions implements VersionSource {
  private readonly pins = new WeakMap<Entry, Pin[]>();

  constructor(
    private readonly index: LazyIndex,
    private readonly packages: Packages,
    private readonly locked: ReadonlyMap<string, Pin>,
    /** Told of each package that is about to be fetched. */
    private readonly onFetch?: (pin: Pin) => void,
  ) {}

  async published(id: string): Promise<Pin[]> {
    const entry = (await this.index.open([id])).entry(id);
    if (entry && !this.pins.has(entry)) {
      const isUnavailable = (pin: Pin): number => Number(!this.packages.isAvailable(pin));
      this.pins.set(
        entry,
        pinsOf(entry).sort((a, b) => isUnavailable(a) - isUnavailable(b)),
      );
    }
    return (entry && this.pins.get(entry)) ?? [];
  }

  /** Follows moves. What is locked stays where it is, until it is updated. */
  async current(wants: readonly Want[]): Promise<Want[]> {
    const follow = async (want: Want): Promise<Want> => {
      const entry = this.locked.has(want.id) ? undefined : followMoves(await this.index.open([want.id]), want.id);
      return entry && idOf(entry) !== want.id ? { ...want, id: idOf(entry), formerId: want.id } : want;
    };
    return Promise.all(wants.map(follow));
  }

  async dependencies(pin: Pin): Promise<Want[]> {
    if (!this.locked.has(pin.id)) this.onFetch?.(pin);
    const { dependencies } = await this.packages.load(pin);
    await requireBindings(this.index, pin, dependencies, (id) => this.locked.has(id));
    return this.current(dependencies);
  }

  async explain(requirement: Requirement, others: readonly Requirement[]): Promise<never> {
    const view = await this.index.open([requirement, ...others].map(({ id }) => id));
    const holder = view.entry(requirement.id) ? undefined : await upstreamWith(this.index, requirement);
    return explainMissing(view, requirement, others, holder);
  }
}
