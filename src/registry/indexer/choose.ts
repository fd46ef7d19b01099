// The indexer's pull request has room for a limited number of versions (places) and bytes. This shares that room
// fairly, by owner and then by package.

import type { Catalog } from "../../core/entry/catalog";
import { LIMITS } from "../../core/limits";
import type { Registry } from "../registry";
import { ownerKey } from "../turns";
import { type Draft, withDrafts } from "./draft";

function total(drafts: readonly Draft[], amount: (draft: Draft) => number): number {
  return drafts.reduce((sum, draft) => sum + amount(draft), 0);
}

/** How much of a pull request a draft has. Large files count, or a few of them would leave no bytes for the others. */
function shareOf({ places, bytes }: Draft): number {
  return places / LIMITS.addedVersions + bytes / LIMITS.changedBytes;
}

/** Gives one place to one of an owner's packages, and returns that one. New versions go first. */
function takeTurn(drafts: readonly Draft[], catalog: Catalog, bytesLeft: number): Draft | undefined {
  const ordered = drafts.toSorted((a, b) => shareOf(a) - shareOf(b));
  return (
    ordered.find((draft) => draft.takeTag(catalog, bytesLeft)) ??
    ordered.find((draft) => draft.takeCompletion(bytesLeft))
  );
}

/**
 * Each place goes to the owner who has least so far. One whose tags wait for a dependency is asked again for the next.
 * Returns the drafts that got any, in the order of their first.
 */
export function chooseVersions(registry: Registry, drafts: readonly Draft[]): Draft[] {
  const chosen = new Set<Draft>();
  const owners = [...Map.groupBy(drafts, ({ outline }) => ownerKey(outline)).values()];
  for (let place = 0; place < LIMITS.addedVersions; place++) {
    const catalog = withDrafts(registry, drafts);
    const bytesLeft = LIMITS.changedBytes - total(drafts, ({ bytes }) => bytes);
    const ordered = owners.toSorted((a, b) => total(a, shareOf) - total(b, shareOf));
    let taker: Draft | undefined;
    for (const own of ordered) taker ??= takeTurn(own, catalog, bytesLeft);
    if (!taker) break;
    chosen.add(taker);
  }
  return [...chosen];
}
