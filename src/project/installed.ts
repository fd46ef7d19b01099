import type { Diagnostic } from "../core/diagnostic";
import { isGitRow, type LockRow } from "../core/lock";
import { type Profile, profilePackage } from "../core/package/profile";
import { PLAIN_PATH } from "../core/package/usage-words";
import type { Want } from "./resolve/graph";
import type { Package } from "./store/packages";
import { treeOf } from "./store/store";
import type { Submodule } from "./store/submodules";

/** A package of a project, with all that was read from its files. */
export interface Installed {
  row: LockRow;
  package: Package;
  submodules: Submodule[];
  /** Where a git dependency is in its repository. */
  subdirectory?: string;
  profile: Profile;
  requires: readonly Want[];
  /** Ids that it had before a move, and that something still uses. */
  formerIds: readonly string[];
  warnings: Diagnostic[];
}

/** Reads a stored package, with its submodules in their places. */
export function profileOf(
  row: LockRow,
  found: Package,
  submodules: readonly Submodule[] = [],
): Pick<Installed, "profile" | "subdirectory"> {
  const whole = treeOf(found, submodules);
  if (!isGitRow(row)) return { profile: profilePackage({ id: row.id, tree: whole, manifest: found.manifest }) };

  const steps = (row.subdirectory ?? "").split("/").filter((step) => step && step !== ".");
  const subdirectory = PLAIN_PATH.test(steps.join("/")) ? steps.join("/") : undefined;
  const declared = {
    type: row.header_only ? "header-only" : "library",
    includes: row.includes,
    cmake: { targets: row.targets },
  };
  const profile = profilePackage({ id: row.id, tree: subdirectory ? whole.below(subdirectory) : whole, declared });
  if (steps.length > 0 && !subdirectory) profile.unusable.push(steps.join("/"));
  return { profile, subdirectory };
}
