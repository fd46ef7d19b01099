import { basename } from "node:path";
import {
  addItem,
  appendSection,
  listAt,
  removeItem,
  removeSections,
  replaceValue,
  setField,
} from "../../core/app/app-edit";
import { type AppText, parseAppText } from "../../core/app/app-text";
import { APP_FILE, DEPS_LIST, type GitDependency, LINKS_LIST, registryDependencies } from "../../core/app/declarations";
import { fail } from "../../core/diagnostics/diagnostic";
import { DEV_FIELD } from "../../core/formats/dependencies";
import { LOCK_FILE } from "../../core/formats/lock";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { isVersion } from "../../core/formats/version";
import { formatJson, type JsonDocument, type JsonObject, sameJson, sortKeys } from "../../core/json/json";
import { rewriteJson } from "../../core/json/rewrite";
import { encodeText } from "../../core/text/encoding";
import { encodeRaw } from "../../core/text/raw-text";
import { closest, listSome, quote, shellWord } from "../../core/text/text";
import { targetOf } from "../../cpp/usage/target-names";
import type { Want } from "../graph";
import { withDevDependency } from "./dev-dependencies";
import { type OwnWant, type Project, projectFrom } from "./project";
import { withDependencies, withGitLibrary } from "./vix-json";

// Changes to what a project declares. Each gives the project as it would be, read back from the very bytes to be saved.

/** A file that exists keeps its layout and its encoding. */
export function jsonBytes(old: JsonDocument | undefined, value: unknown): Uint8Array {
  return old ? encodeText(rewriteJson(old.text, value), old.encoding) : Buffer.from(formatJson(sortKeys(value)));
}

function sourceOf({ app, modules }: Project, file: string): AppText | undefined {
  return [app, ...modules.map(({ source }) => source)].find((source) => source?.file === file);
}

function withSource(project: Project, source: AppText): Project {
  return projectFrom(project.files.with(source.file, encodeRaw(source.text)));
}

export function withManifest(project: Project, value: JsonObject): Project {
  const { files, manifest } = project;
  return sameJson(value, manifest?.value)
    ? project
    : projectFrom(files.with(MANIFEST_FILE, jsonBytes(manifest, value)));
}

function withJsonWants(project: Project, change: (wants: Want[]) => Want[]): Project {
  const wants = change(project.wants.filter(({ file, isDev }) => file === MANIFEST_FILE && !isDev));
  return withManifest(project, withDependencies(project.manifest, wants));
}

/** The file that a new requirement goes in: a module's, or the one that gets built. */
export function fileToDeclareIn({ app, modules, buildsFromApp }: Project, moduleName?: string): string {
  if (moduleName === undefined) return buildsFromApp ? APP_FILE : MANIFEST_FILE;
  const names = modules.map(({ name }) => name);
  const module = modules.find(({ name }) => name.replaceAll("-", "_") === moduleName.replaceAll("-", "_"));
  if (module?.source) return module.source.file;
  if (module)
    fail("field-invalid", `The module ${module.name} is disabled.`, `vix modules enable ${module.name}`, module.place);
  const guess = closest(moduleName, names);
  const create = app
    ? `To create it, run \`vix modules init\` and \`vix modules add ${shellWord(moduleName)}\`.`
    : `Leave out --module: the project has no ${APP_FILE}.`;
  const choices = names.length > 0 ? `Its modules are ${listSome(names, 20)}.` : create;
  return fail(
    "field-invalid",
    `${APP_FILE} declares no module ${quote(moduleName)}.`,
    guess ? `Did you mean ${guess}?` : choices,
  );
}

/** `vix build` copies what vix.app and the modules want into vix.json, each as the exact version that it chose. */
export function isBuildPin({ buildsFromApp, wants }: Project, { id, range, file, isDev }: OwnWant): boolean {
  const isElsewhere = wants.some((other) => other.id === id && other.file !== MANIFEST_FILE);
  return buildsFromApp && file === MANIFEST_FILE && !isDev && isVersion(range) && isElsewhere;
}

export function withLink(project: Project, file: string, target: string): Project {
  const source = sourceOf(project, file);
  const isLinked = source && listAt(source, LINKS_LIST[source.dialect])?.items?.some(({ text }) => text === target);
  return !source || isLinked ? project : withSource(project, addItem(source, LINKS_LIST[source.dialect], target));
}

function withoutItems(
  source: AppText,
  list: typeof LINKS_LIST | typeof DEPS_LIST,
  isMeant: (start: number, text: string) => boolean,
): AppText {
  let edited = source;
  // Last first, so that the offsets of the others stay valid.
  for (const { start, text } of listAt(source, list[source.dialect])?.items?.toReversed() ?? []) {
    const field = listAt(edited, list[source.dialect]);
    const item = field?.items?.find((one) => one.start === start);
    if (field && item && isMeant(start, text)) edited = removeItem(edited, field, item);
  }
  return edited;
}

/** If only the lock lists the dependencies, they are copied to vix.json before the list is edited. */
function withWantsDeclared(project: Project): Project {
  const implied = project.wants.filter(({ file }) => file === LOCK_FILE);
  return implied.length > 0 ? withJsonWants(project, () => implied) : project;
}

/** A lock does not mark dev dependencies. Once it has any, the others have to be listed in vix.json. */
export function withListBesideDev(project: Project): Project {
  const needsList = project.listsInLock && project.wants.some(({ isDev }) => isDev);
  return needsList ? withJsonWants(project, () => project.wants.filter(({ file }) => file === LOCK_FILE)) : project;
}

/** Sets a requirement in one file: where it, or the id that it `replaces`, stands, or else at the end. */
export function declare(before: Project, file: string, want: Want, replaces = want.id): Project {
  const project = withWantsDeclared(before);
  if (want.isDev) return withManifest(project, withDevDependency(project.manifest, [want.id, replaces], want));
  const isReplaced = ({ id }: Want): boolean => id === want.id || id === replaces;
  const source = sourceOf(project, file);
  if (!source) {
    return withJsonWants(project, (wants) => {
      const at = wants.findIndex(isReplaced);
      return wants.filter((one) => !isReplaced(one)).toSpliced(at < 0 ? wants.length : at, 0, want);
    });
  }
  const spec = `${want.id}@${want.range}`;
  const [first, ...repeats] = registryDependencies(source).filter(isReplaced);
  if (!first) return withSource(project, addItem(source, DEPS_LIST[source.dialect], spec));
  if (first.id === want.id && first.range === want.range && repeats.length === 0) return project;
  const single = withoutItems(source, DEPS_LIST, (start) => repeats.some(({ item }) => item.start === start));
  return withSource(project, replaceValue(single, first.item, first.item.text.startsWith("@") ? `@${spec}` : spec));
}

export function withoutDevDependency(project: Project, ...ids: string[]): Project {
  const isThere = project.wants.some(({ id, isDev }) => isDev && ids.includes(id));
  return isThere ? withManifest(project, withDevDependency(project.manifest, ids)) : project;
}

function undeclareInManifest(before: Project, id: string): Project {
  const libraries = before.libraries.filter(({ name }) => name === id);
  const project = withoutDevDependency(libraries.reduce(withoutLibrary, before), id);
  const isListed = project.wants.some((want) => want.id === id && want.file === MANIFEST_FILE);
  return isListed ? withJsonWants(project, (wants) => wants.filter((want) => want.id !== id)) : project;
}

/** Takes a package or a git dependency out of one file, with the link to it. */
export function undeclare(before: Project, file: string, id: string): Project {
  const project = withWantsDeclared(before);
  const source = sourceOf(project, file);
  if (!source) return undeclareInManifest(project, id);
  const declared = registryDependencies(source).filter((want) => want.id === id);
  const listed = withoutItems(source, DEPS_LIST, (start) => declared.some(({ item }) => item.start === start));
  // The vix CLI writes a module's link with _ for -.
  const targets = [targetOf({ id }), targetOf({ id }).replaceAll("-", "_")];
  const unlinked = withoutItems(listed, LINKS_LIST, (_, text) => targets.includes(text));
  return withSource(project, removeSections(unlinked, [`dependencies.${id}`, `dependencies.${id}.cmake`]));
}

function minimalApp({ root }: Project): AppText {
  const name = basename(root)
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-")
    .replace(/^-|-$/g, "");
  const text = `name = "${/^[a-z]/.test(name) ? name : "vix-project"}"\ntype = "executable"\nstandard = "c++20"\n`;
  return parseAppText(text, APP_FILE, "app");
}

/** Appends a git dependency's section. A project without a vix.app gets one. */
export function declareGit(
  project: Project,
  file: string,
  name: string,
  fields: Record<string, string | true>,
): Project {
  const lines = Object.entries(fields).map(([key, value]) => `${key} = ${value === true ? value : `"${value}"`}`);
  return withSource(
    project,
    appendSection(sourceOf(project, file) ?? minimalApp(project), `dependencies.${name}`, lines),
  );
}

/** The keys of a git dependency's section that commands set, each with its other spellings. */
const GIT_KEYS = {
  tag: [],
  branch: [],
  rev: ["commit"],
  target: [],
  targets: [],
  header_only: ["header-only", "headers"],
  include: [],
  includes: ["include_dirs"],
} as const;

export type GitFields = Partial<Record<keyof typeof GIT_KEYS, string | true | undefined>>;

/** Edits a git dependency's section in place. A key that is given as undefined goes. */
export function withGitFields(project: Project, { name, place }: GitDependency, fields: GitFields): Project {
  const source = sourceOf(project, place.file ?? "");
  if (!source) return project;
  const edited = (Object.keys(fields) as (keyof GitFields)[]).reduce(
    (text, key) => setField(text, { section: `dependencies.${name}`, keys: [key, ...GIT_KEYS[key]] }, fields[key]),
    source,
  );
  return edited.text === source.text ? project : withSource(project, edited);
}

function editLibraries(before: Project, isDev: boolean | undefined, name: string, library?: GitDependency): Project {
  const project = withWantsDeclared(before);
  return withManifest(project, withGitLibrary(project.manifest, isDev ? DEV_FIELD : "dependencies", name, library));
}

/** Puts a library in the place of the one that vix.json has as `name` in the same field, or at the end. */
export function withLibrary(project: Project, name: string, library: GitDependency): Project {
  return editLibraries(project, library.isDev, name, library);
}

export function withoutLibrary(project: Project, { name, isDev }: GitDependency): Project {
  return editLibraries(project, isDev, name);
}
