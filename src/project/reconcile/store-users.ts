import { readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import * as v from "valibot";
import { attempt, Failure, warning } from "../../core/diagnostics/diagnostic";
import { LOCK_FILE, readLock } from "../../core/formats/lock";
import { parseJson } from "../../core/json/json";
import { hashOf } from "../../core/text/hash";
import type { Context } from "../../io/context";
import { ifWritable, isPresent, readIfPresent, writeAtomically } from "../../io/files/files";
import { ProjectFiles } from "../manifests/project-files";
import { editableCopies } from "../patches/editable";
import { linkTarget } from "../store/links";
import type { Pinned } from "../store/prepared";
import { storeFolder } from "../store/store";

// Who uses the store: the projects that were installed from it, and vix's global packages. What they use is never collected.

const Record = v.object({ root: v.string(), folders: v.array(v.string()) });

export type ProjectRecord = v.InferOutput<typeof Record> & { path?: string };

function recordsFolder({ settings }: Context): string {
  return join(settings.home, "store", "projects");
}

export function rememberProject(context: Context, root: string, installed: readonly Pinned[]): void {
  // The lock names the packages, but not their submodules.
  const folders = installed.flatMap(({ submodules }) => submodules.map(({ folder }) => folder));
  const path = join(recordsFolder(context), `${hashOf(root).slice(0, 32)}.json`);
  ifWritable(() => writeAtomically([{ path, content: JSON.stringify({ root, folders }), derived: true }]));
}

export function rememberedProjects(context: Context): ProjectRecord[] {
  const folder = recordsFolder(context);
  return (isPresent(folder) ? readdirSync(folder) : []).flatMap((name) => {
    const path = join(folder, name);
    const document = attempt(() => parseJson(readIfPresent(path) ?? new Uint8Array(), name));
    return !(document instanceof Failure) && v.is(Record, document.value) ? { ...document.value, path } : [];
  });
}

export function stillExists({ root }: ProjectRecord): boolean {
  return [LOCK_FILE, ".vix"].some((name) => isPresent(join(root, name)));
}

/** Where the links in a folder's `.vix` lead. */
export function linkedFolders(root: string): string[] {
  return ["deps", "pinned"]
    .map((name) => join(root, ".vix", name))
    .filter((folder) => isPresent(folder) && statSync(folder).isDirectory())
    .flatMap((folder) => readdirSync(folder).flatMap((name) => linkTarget(join(folder, name)) ?? []));
}

/** The store's folders that a project locks or links. Either may be ahead of the other, or unreadable. */
export function foldersInUse(context: Context, { root, folders }: ProjectRecord): string[] {
  const lock = attempt(() => readLock(readIfPresent(join(root, LOCK_FILE)) ?? new Uint8Array()));
  const locked = lock instanceof Failure ? [] : lock.value.dependencies.map((row) => storeFolder(context, row));
  // The edits in a copy can only be told from the commit that it was made from.
  const copies = attempt(() => editableCopies(new ProjectFiles(root)));
  const edited = copies instanceof Failure ? [] : Array.from(copies.values(), ({ row }) => storeFolder(context, row));
  return [...folders, ...locked, ...edited, ...linkedFolders(root)];
}

const GlobalPackages = v.object({
  packages: v.optional(v.array(v.object({ installed_path: v.optional(v.string()) })), []),
});

/** The checkouts that `vix install -g` recorded, which `vix run` compiles against. Undefined if that cannot be told. */
export function globalPackages({ settings, report }: Context): string[] | undefined {
  const prefixes = [join(settings.home, "global"), settings.env.VIX_GLOBAL_PREFIX ?? ""].filter(Boolean);
  const paths: string[] = [];
  for (const file of prefixes.map((prefix) => resolve(settings.cwd, prefix, "installed.json"))) {
    if (!isPresent(file)) continue;
    const document = attempt(() => parseJson(readIfPresent(file) ?? new Uint8Array(), file));
    const read = v.safeParse(GlobalPackages, document instanceof Failure ? undefined : document.value);
    if (!read.success) {
      const message = "The list of vix's global packages cannot be read, so every stored package is kept.";
      report.add(warning("set-aside", message, "Repair or delete the file, and run the command again.", { file }));
      return undefined;
    }
    paths.push(...read.output.packages.flatMap(({ installed_path }) => installed_path || []));
  }
  return paths;
}
