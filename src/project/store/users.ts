import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { attempt, Failure } from "../../core/diagnostics/diagnostic";
import { LOCK_FILE, readLock } from "../../core/formats/lock";
import { parseJson } from "../../core/json/json";
import type { Context } from "../../io/context";
import { ifWritable, readIfPresent, writeAtomically } from "../../io/files/files";
import { linkTarget } from "../links";
import type { Pinned } from "./pinned";
import { storeFolder } from "./store";

// The projects that were installed from this store, so that what they use is never collected.

const Record = v.object({ root: v.string(), folders: v.array(v.string()) });

export type ProjectRecord = v.InferOutput<typeof Record> & { path?: string };

function recordsFolder({ settings }: Context): string {
  return join(settings.home, "store", "projects");
}

export function rememberProject(context: Context, root: string, installed: readonly Pinned[]): void {
  // The lock names the packages, but not their submodules.
  const folders = installed.flatMap(({ submodules }) => submodules.map(({ folder }) => folder));
  const path = join(recordsFolder(context), `${Bun.SHA256.hash(root, "hex").slice(0, 32)}.json`);
  ifWritable(() => writeAtomically([{ path, content: JSON.stringify({ root, folders }), derived: true }]));
}

export function rememberedProjects(context: Context): ProjectRecord[] {
  const folder = recordsFolder(context);
  return (existsSync(folder) ? readdirSync(folder) : []).flatMap((name) => {
    const path = join(folder, name);
    const document = attempt(() => parseJson(readIfPresent(path) ?? new Uint8Array(), name));
    return !(document instanceof Failure) && v.is(Record, document.value) ? { ...document.value, path } : [];
  });
}

export function stillExists({ root }: ProjectRecord): boolean {
  return [LOCK_FILE, ".vix"].some((name) => existsSync(join(root, name)));
}

/** The store's folders that a project locks or links. Either may be ahead of the other, or unreadable. */
export function foldersInUse(context: Context, { root, folders }: ProjectRecord): string[] {
  const lock = attempt(() => readLock(readIfPresent(join(root, LOCK_FILE)) ?? new Uint8Array()));
  const locked = lock instanceof Failure ? [] : lock.value.dependencies.map((row) => storeFolder(context, row));
  const linked = ["deps", "pinned"]
    .map((name) => join(root, ".vix", name))
    .flatMap((folder) =>
      existsSync(folder) ? readdirSync(folder).flatMap((name) => linkTarget(join(folder, name)) ?? []) : [],
    );
  return [...folders, ...locked, ...linked];
}
