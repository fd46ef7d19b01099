import { type Catalog, followMoves, suggestId } from "../../core/catalog";
import { type Diagnostic, fail, warning } from "../../core/diagnostic";
import { availableVersions, type Entry, latestVersion } from "../../core/entry";
import { yankReason } from "../../core/entry-edit";
import { idOf, type Spec } from "../../core/id";
import { repoOf } from "../../core/lock";
import { sameRepo } from "../../core/repo-url";
import { shortCommit } from "../../core/tags";
import { listSome } from "../../core/text";
import { isPrerelease, satisfies, withoutBuild } from "../../core/version";
import type { LazyIndex } from "../../registry/local/open";
import type { Registry } from "../../registry/registry";
import type { Packages } from "../store/packages";
import type { Universe } from "./backtrack";
import { chain, label, type Pin, type Requirement, type Want } from "./graph";

/** The versions that may be chosen, highest first. */
export function pinsOf(entry: Entry): Pin[] {
  return availableVersions(entry)
    .reverse()
    .flatMap((version) => {
      const row = entry.versions[version];
      return row ? { id: idOf(entry), version, tag: row.tag, commit: row.commit, repo: entry.repo.url } : [];
    });
}

export function explainMissing(registry: Registry, requirement: Requirement): never {
  const { id, range, by } = requirement;
  const context = by ? ` It is required by ${chain(requirement)}.` : "";
  const entry = registry.document(id)?.value;
  if (!entry) fail("package-unknown", `${id} is not in the registry.${context}`, suggestId(registry, id));
  const isYanked = Object.keys(entry.versions).some((version) => satisfies(version, range));
  const message = isYanked
    ? `Every version of ${id} that satisfies ${range} is yanked.`
    : `No version of ${id} satisfies ${range}.`;
  const choices = listSome(availableVersions(entry).reverse()) || "none";
  return fail(
    "dependency-unavailable",
    message + context,
    `Add one of its versions (${choices}): vix-publish add ${id}@VERSION`,
  );
}

export function latestRelease(entry: Entry): string | undefined {
  const latest = latestVersion(entry);
  return latest && !isPrerelease(latest) ? withoutBuild(latest) : undefined;
}

export function wantFor(registry: Registry, { id, range }: Spec): Want {
  const entry = followMoves(registry, id) ?? explainMissing(registry, { id, range: "*" });
  const latest = latestRelease(entry);
  const chosen = range ?? (latest && `^${latest}`) ?? explainMissing(registry, { id: idOf(entry), range: "*" });
  return { id: idOf(entry), range: chosen };
}

/** Versions come from the index, and their dependencies from their own vix.json: the index does not have them. */
export class RegistryUniverse implements Universe {
  private readonly pins = new WeakMap<Entry, Pin[]>();

  constructor(
    private readonly index: LazyIndex,
    private readonly packages: Packages,
    private readonly locked: ReadonlyMap<string, Pin>,
  ) {}

  async published(id: string): Promise<Pin[]> {
    const entry = (await this.index.open()).entry(id);
    if (entry && !this.pins.has(entry)) this.pins.set(entry, pinsOf(entry));
    return (entry && this.pins.get(entry)) ?? [];
  }

  /** Follows moves. What is locked stays where it is, until it is updated. */
  async current(wants: readonly Want[]): Promise<Want[]> {
    const follow = async (want: Want): Promise<Want> => {
      const entry = this.locked.has(want.id) ? undefined : followMoves(await this.index.open(), want.id);
      return entry && idOf(entry) !== want.id ? { ...want, id: idOf(entry), formerId: want.id } : want;
    };
    return Promise.all(wants.map(follow));
  }

  async dependencies(pin: Pin): Promise<Want[]> {
    return this.current((await this.packages.load(pin)).dependencies);
  }

  async explain(requirement: Requirement): Promise<never> {
    return explainMissing(await this.index.open(), requirement);
  }
}

/** What the registry has to say about a version in use. */
export function* registryNotices(catalog: Catalog, pin: Pin, formerId?: string): Iterable<Diagnostic> {
  const entry = catalog.entry(pin.id);
  const row = entry?.versions[pin.version];
  const update = `vix-publish update ${pin.id}`;
  if (formerId)
    yield warning(
      "package-moved",
      `${formerId} has moved to ${pin.id}, which is used instead.`,
      `vix-publish update ${formerId}`,
    );
  if (!entry) return;
  if (row?.yanked)
    yield warning("version-yanked", `${label(pin)} is yanked. ${yankReason(row) ?? ""}`.trim(), `${update} --latest`);
  if (row && (row.commit !== pin.commit || !sameRepo(entry.repo.url, repoOf(pin)))) {
    const message = `${label(pin)} is locked at ${shortCommit(pin.commit)}, and the registry has ${shortCommit(row.commit)} of ${entry.repo.url}.`;
    yield warning("lock-differs", message, `To take the registry's: ${update}`);
  }
  if (entry.movedTo) yield warning("package-moved", `${pin.id} has moved to ${entry.movedTo}.`, update);
  else if (entry.deprecated) {
    yield warning(
      "package-deprecated",
      `${pin.id} is deprecated. ${entry.deprecationMessage ?? ""}`.trim(),
      `vix-publish info ${pin.id}`,
    );
  }
}
