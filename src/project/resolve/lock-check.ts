// Syncs the local indexes where needed, so that the lock can be compared with them.

import { warning } from "../../core/diagnostics/diagnostic";
import { splitId } from "../../core/formats/id";
import { LOCK_FILE } from "../../core/formats/lock";
import type { Context } from "../../io/context";
import { canSync, type LazyIndex } from "../../registry/local/open";
import type { RegistryView } from "../../registry/view/view";
import type { Pin } from "../graph";
import type { Packages } from "../store/packages";
import { unlistedFault } from "./registry-notices";

/** Syncs the registries that do not list their rows, since the rows may be newer than the index. */
async function compare({ report }: Context, index: LazyIndex, view: RegistryView, pins: readonly Pin[]): Promise<void> {
  for (const failure of new Set(pins.flatMap(({ id }) => view.memberOf(id).failure ?? []))) {
    const message = `${LOCK_FILE} was not compared with the registry. ${failure.message}`;
    // Waiting does not fix anything else, such as a missing token.
    const isPassing = failure.has("network", "rate-limited", "offline");
    const remedy = isPassing ? undefined : failure.diagnostics[0]?.hint;
    report.add(warning("unchecked", message, remedy ?? "Run `vix-publish registry sync` later, and install again."));
  }
  const unlisted = pins.flatMap((pin) => (view.knows(pin.id) && unlistedFault(view, pin) ? pin.id : []));
  const current = await index.fresh(unlisted);
  // The other registries tell whether a package has left its own or never was there, and whose an unchecked row is.
  const isGone = unlisted.some((id) => current.knows(id) && !current.entry(id));
  const isUnchecked = pins.some(({ id }) => !view.knows(id) && view.routes.bound.has(splitId(id).namespace));
  if (current.hasSeveral && (isGone || isUnchecked)) await index.asItIs();
}

/**
 * With nothing to fetch there is no network; otherwise an index is made current if need be. The rows of a bound
 * namespace are always compared, since they may have been locked before it was bound.
 */
async function prepare(context: Context, index: LazyIndex, fetched: Pin[], stored: Pin[]): Promise<void> {
  const isBound = ({ id }: Pin): boolean => context.settings.bindings.has(splitId(id).namespace);
  const [arriving, bound] = [fetched.filter((pin) => isBound(pin) || canSync(context)), stored.filter(isBound)];
  const ids = (pins: Pin[]): string[] => pins.map(({ id }) => id);
  await Promise.all([
    arriving.length > 0 && index.open(ids(arriving)).then((view) => compare(context, index, view, arriving)),
    bound.length > 0 && index.asItIs(ids(bound)).then((view) => compare(context, index, view, bound)),
  ]);
}

/** Notes which rows the store lacks now. The function that it returns starts on those that are used. */
export function lockChecker(
  context: Context,
  { index, packages }: { index: LazyIndex; packages: Packages },
  locked: Iterable<Pin>,
): (isUsed: (pin: Pin) => boolean) => Promise<void> {
  const { fetched = [], stored = [] } = Object.groupBy(locked, (pin) =>
    packages.isStored(pin) ? "stored" : "fetched",
  );
  return (isUsed) => {
    const ready = prepare(context, index, fetched.filter(isUsed), stored.filter(isUsed));
    // A failure is reported where the promise is awaited.
    ready.catch(() => {});
    return ready;
  };
}
