import { asFailure, attempt, type Diagnostic, Failure, warning } from "../../core/diagnostics/diagnostic";
import { readGitmodules, submoduleAddress } from "../../core/formats/gitmodules";
import { type LockRow, repoOf } from "../../core/formats/lock";
import { nestedAddressFault } from "../../core/formats/repo-url";
import { LIMITS } from "../../core/limits";
import { SUBMODULE } from "../../core/package/file-modes";
import { checkPackageSize } from "../../core/package/snapshot";
import { inFolder } from "../../core/text/paths";
import { isSafePath } from "../../core/text/safe-path";
import { describeRow, type Stored, treeOf } from "./store";

// Submodules are stored apart from their package, whose folder has to keep the hash that the vix CLI computes.

export interface Submodule extends Stored {
  /** From the package's root. */
  path: string;
}

export interface SubmoduleSource {
  load(row: LockRow): Promise<Stored>;
  /** Whether the registry takes packages from hosts other than GitHub. */
  allowsAnyHost(): Promise<boolean>;
}

interface Holder {
  stored: Stored;
  url: string;
  path: string;
  depth: number;
}

/** The index is opened only where its policy can matter. */
export async function addressFault(
  address: string,
  holder: string,
  allowsAnyHost: () => Promise<boolean>,
): Promise<string | undefined> {
  return nestedAddressFault(address, holder, false) && nestedAddressFault(address, holder, await allowsAnyHost());
}

/** A package's submodules and theirs, each at its pinned commit. One that cannot be had is a warning. */
export async function fetchSubmodules(
  row: LockRow,
  stored: Stored,
  source: SubmoduleSource,
): Promise<{ submodules: Submodule[]; warnings: Diagnostic[] }> {
  const warnings: Diagnostic[] = [];
  let count = 0;
  let allFiles = stored.files;
  const miss = (path: string, why: string, remedy = "Tell its authors."): Submodule[] => {
    const message = `The submodule ${path} of ${describeRow(row)} is left empty. ${why}`;
    const hint = `The package builds only if it can do without. ${remedy}`;
    if (warnings.length < LIMITS.submodules) warnings.push(warning("submodule-missing", message, hint));
    return [];
  };

  const fetchBelow = async (holder: Holder): Promise<Submodule[]> => {
    const pins = holder.stored.files.filter(({ mode }) => mode === SUBMODULE);
    const settings = readGitmodules((pins.length > 0 && treeOf(holder.stored).read(".gitmodules")) || "");
    const fetches = pins.map(async ({ path: inner, oid: commit }): Promise<Submodule[]> => {
      const path = inFolder(holder.path, inner);
      const { url: written, update } = settings.get(inner) ?? {};
      if (update === "none") return [];
      if (!written || !isSafePath(path)) return miss(path, ".gitmodules gives no address for it.");
      if (++count > LIMITS.submodules || holder.depth >= LIMITS.submoduleDepth)
        return miss(path, `A package may have ${LIMITS.submodules} submodules, nested ${LIMITS.submoduleDepth} deep.`);
      const url = submoduleAddress(written, holder.url);
      const fault = await addressFault(url, holder.url, () => source.allowsAnyHost());
      if (fault) return miss(path, fault);
      const found = await source.load({ source: "git", id: path, repo: url, commit }).catch(asFailure);
      if (found instanceof Failure && found.has("file-error")) throw found;
      if (found instanceof Failure) return miss(path, found.message, "To try again: vix-publish install");
      const tooLarge = attempt(() => checkPackageSize([...allFiles, ...found.files]));
      if (tooLarge instanceof Failure) return miss(path, tooLarge.message);
      allFiles = [...allFiles, ...found.files];
      return [{ ...found, path }, ...(await fetchBelow({ stored: found, url, path, depth: holder.depth + 1 }))];
    });
    return (await Promise.all(fetches)).flat();
  };
  return { submodules: await fetchBelow({ stored, url: repoOf(row), path: "", depth: 0 }), warnings };
}
