// A package's dependencies are known only once it is fetched, which would fetch a chain one level at a time. Its entry
// and its own vix.lock tell what they probably are. They are hints: the manifests still decide.

import { join } from "node:path";
import { attempt, Failure } from "../../core/diagnostics/diagnostic";
import { dependenciesOf } from "../../core/entry/facts";
import { DEV_FIELD } from "../../core/formats/dependencies";
import { isGitRow, LOCK_FILE, readLock } from "../../core/formats/lock";
import { satisfies } from "../../core/formats/version";
import { isRegularFile } from "../../core/package/file-modes";
import { readIfPresent } from "../../io/files/files";
import type { LazyIndex } from "../../registry/local/open";
import type { Pin, Want } from "../graph";
import type { Package, Packages } from "../store/packages";
import { pinsOf } from "./registry-versions";
import { requireBindings } from "./unbound";

function lockedBy({ folder, files, manifest }: Package): Want[] {
  // Its lock has its dev dependencies too, and does not say which rows those are.
  if (Object.keys(manifest?.value[DEV_FIELD] ?? {}).length > 0) return [];
  const hasLock = files.some(({ path, mode }) => path === LOCK_FILE && isRegularFile(mode));
  const lock = hasLock && attempt(() => readLock(readIfPresent(join(folder, LOCK_FILE)) ?? new Uint8Array()));
  const rows = lock && !(lock instanceof Failure) ? lock.value.dependencies : [];
  return rows.flatMap((row) => (isGitRow(row) ? [] : { id: row.id, range: row.version ?? "*" }));
}

export class FetchAhead {
  private readonly seen: Set<string>;

  /** Locked packages are skipped, since they are fetched anyway. */
  constructor(
    private readonly index: LazyIndex,
    private readonly packages: Packages,
    locked: Iterable<string>,
  ) {
    this.seen = new Set(locked);
  }

  /** Call as the fetch of a package starts. */
  async startBelow(pin: Pin): Promise<void> {
    if (this.seen.has(`below ${pin.id}`) || this.packages.isStored(pin)) return;
    this.seen.add(`below ${pin.id}`).add(pin.id);
    const entry = (await this.index.open([pin.id])).entry(pin.id);
    await this.follow(pin, entry ? dependenciesOf(entry) : []);
    const found = await this.packages.load(pin);
    if (found.dependencies.length === 0) return;
    // Its lock may have more than its users need, so no registry is opened for that.
    const view = await this.index.open(found.dependencies.map(({ id }) => id));
    await this.follow(pin, [...found.dependencies, ...lockedBy(found).filter(({ id }) => view.knows(id))]);
  }

  /** A hint names only an id and a range. The address and the commit are always the registry's. */
  private async follow(user: Pin, all: readonly Want[]): Promise<void> {
    const hints = all.filter(({ id }) => !this.seen.has(id));
    await requireBindings(this.index, user, hints);
    const registry = await this.index.open(hints.map(({ id }) => id));
    for (const { id, range } of hints) {
      const entry = this.seen.has(id) || !registry.knows(id) ? undefined : registry.entry(id);
      const pin = entry && pinsOf(entry).find(({ version }) => satisfies(version, range));
      this.seen.add(id);
      if (pin && this.packages.guess(pin)) this.startBelow(pin).catch(() => {});
    }
  }
}
