// The exact versions that `vix build` copies into vix.json. They follow what vix.app and the modules ask.

import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { LOCK_FILE } from "../../core/formats/lock";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { satisfies } from "../../core/formats/version";
import type { Graph } from "../graph";
import { declare, isBuildPin } from "./edit";
import type { OwnWant, Project } from "./project";

/** The range in vix.app or a module that a pin of `vix build` no longer satisfies. */
export function rangeAgainstPin(project: Project, pin: OwnWant): OwnWant | undefined {
  const isUnmet = ({ id, range }: OwnWant): boolean => id === pin.id && !satisfies(pin.range, range);
  return isBuildPin(project, pin) ? project.wants.find(isUnmet) : undefined;
}

/** `isMoved` if this very run writes the new pins. */
export function stalePinWarnings(project: Project, isMoved: boolean): Diagnostic[] {
  const hint = isMoved ? `The pin has been moved. Commit ${MANIFEST_FILE}.` : "To move the pin: vix-publish install";
  return project.wants.flatMap((pin) => {
    const want = rangeAgainstPin(project, pin);
    const message = `${MANIFEST_FILE} pins ${pin.id}@${pin.range}, but ${want?.file} requires ${pin.id}@${want?.range}, and that is what gets built.`;
    return want ? warning("version-conflict", message, hint) : [];
  });
}

/** Moves the pins of `vix build` to the versions that were chosen. */
export function withPinsMoved(before: Project, { nodes }: Graph): Project {
  return before.wants.reduce((project, want) => {
    const version = nodes.get(want.id)?.pin.version;
    const hasMoved = version && version !== want.range && isBuildPin(before, want);
    return hasMoved ? declare(project, MANIFEST_FILE, { id: want.id, range: version }) : project;
  }, before);
}

/** `vix build` leaves the lock alone unless vix.app or a module lists a registry package. */
export function isLockRewritten({ wants }: Project): boolean {
  return wants.some(({ file }) => file !== MANIFEST_FILE && file !== LOCK_FILE);
}
