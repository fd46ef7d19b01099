// The bindings of the project around the working folder, for commands that also run outside of one.

import { dirname, join } from "node:path";
import { mayHaveBindings } from "../../core/formats/bindings";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import type { Context } from "../../io/context";
import { readIfPresent } from "../../io/files/files";
import { withBindings } from "../../registry/view/bindings";

/** A folder's vix.json, if it may have bindings. A fault in any other one stops nothing here. */
function bindingManifestIn(folder: string): Uint8Array | undefined {
  try {
    const manifest = readIfPresent(join(folder, MANIFEST_FILE));
    return manifest && mayHaveBindings(manifest) ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/** Looks at every folder above, since an editable copy inside the project has its package's own vix.json. */
function mayBind(folder: string): boolean {
  return bindingManifestIn(folder) !== undefined || (folder !== dirname(folder) && mayBind(dirname(folder)));
}

/** The project's vix.json, if it may have bindings. */
export async function nearbyManifest(context: Context): Promise<{ root: string; manifest?: Uint8Array }> {
  const { cwd } = context.settings;
  if (!mayBind(cwd)) return { root: cwd };
  // Loaded only here, so that a search elsewhere does not pay for it.
  const { root } = (await import("./project")).findProject(context);
  return { root, manifest: bindingManifestIn(root) };
}

export async function withNearbyBindings(context: Context): Promise<Context> {
  const { root, manifest } = await nearbyManifest(context);
  return withBindings(context, manifest, root);
}
