import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { listAt } from "../../core/app/app-edit";
import { type AppText, type Dialect, parseAppText } from "../../core/app/app-text";
import {
  APP_FILE,
  DEPS_LIST,
  type DeclaredModule,
  type Destination,
  declaredModules,
  type GitDependency,
  gitDependencies,
  MODULE_FILE,
  registryDependencies,
  unknownParts,
} from "../../core/app/declarations";
import { readGitLibraries } from "../../core/app/git-libraries";
import { type Diagnostic, fail, warning, withLevel } from "../../core/diagnostics/diagnostic";
import { readDependencies } from "../../core/formats/dependencies";
import { isGitRow, LOCK_FILE, type Lock, type LockRow, readLock } from "../../core/formats/lock";
import { MANIFEST_FILE, type ProjectManifest, ProjectManifestSchema } from "../../core/formats/manifest";
import { parseRange, satisfies } from "../../core/formats/version";
import { type JsonDocument, parseJson } from "../../core/json/json";
import { requireShape } from "../../core/json/shape";
import { decodeLeniently, detectEncoding } from "../../core/text/encoding";
import { decodeRaw } from "../../core/text/raw-text";
import { LISTS_FILE } from "../../cpp/cmake/describe";
import type { Context } from "../../io/context";
import { readIfPresent } from "../../io/files/files";
import type { Pin, Want } from "../graph";
import { misspelledDevFields, readDevDependencies } from "./dev-dependencies";
import { ProjectFiles } from "./project-files";

/** One of the project's own requirements. */
export interface OwnWant extends Want {
  file: string;
}

export interface Module extends DeclaredModule {
  /** Its vix.module, if it is enabled. */
  source?: AppText;
}

export interface Project {
  root: string;
  files: ProjectFiles;
  manifest?: JsonDocument<ProjectManifest>;
  app?: AppText;
  /** `vix build` builds from vix.app, as there is no CMakeLists.txt to go before it. */
  buildsFromApp: boolean;
  modules: Module[];
  lock?: JsonDocument<Lock>;
  /** No file lists the project's dependencies, so the lock counts as that list. */
  listsInLock: boolean;
  /** Of vix.json, vix.app and each enabled module. An id may be in several. */
  wants: OwnWant[];
  /** Of vix.app and the modules. */
  gitDependencies: GitDependency[];
  /** The git libraries of vix.json. Its users get them too, except the dev dependencies, which come last. */
  libraries: GitDependency[];
  locked: Map<string, Pin>;
  gitRows: LockRow[];
  warnings: Diagnostic[];
}

function isTopOfProject(folder: string): boolean {
  if (existsSync(join(folder, MODULE_FILE))) return false;
  const lists = readIfPresent(join(folder, LISTS_FILE))?.toString() ?? "";
  return existsSync(join(folder, ".git")) || /^\s*project\s*\(/im.test(lists);
}

/** The nearest folder with a vix.json, vix.app or vix.lock, up to the top of the git repository or the CMake project. */
export function findProject({ settings, log }: Context): { root: string; exists: boolean } {
  // An editable copy has its package's own vix.json.
  const start = settings.cwd.replace(/[\\/]\.vix[\\/](edit|pinned)[\\/].*/s, "");
  for (let root = start; ; root = dirname(root)) {
    const exists = [MANIFEST_FILE, APP_FILE, LOCK_FILE].some((file) => existsSync(join(root, file)));
    if (exists && root !== settings.cwd) log.info(`Using the project in ${root}`);
    if (exists) return { root, exists };
    if (isTopOfProject(root) || root === dirname(root)) return { root: settings.cwd, exists };
  }
}

export function requireProject(context: Context): string {
  const message = `There is no ${MANIFEST_FILE} or ${APP_FILE} in ${context.settings.cwd} or above it.`;
  const { root, exists } = findProject(context);
  return exists ? root : fail("project-missing", message, "Start one with: vix-publish add NAMESPACE/NAME");
}

function asLocked({ id, version, requested }: Pin): OwnWant {
  const range = requested ? parseRange(requested) : undefined;
  return { id, range: range && satisfies(version, range) ? range : version, file: LOCK_FILE };
}

function readAppText(files: ProjectFiles, file: string, dialect: Dialect, warnings: Diagnostic[]): AppText | undefined {
  const bytes = files.read(file);
  if (!bytes) return undefined;
  const { charset, bom } = detectEncoding(bytes);
  const isPlain = charset === "utf-8" && !bom;
  const source = parseAppText(isPlain ? decodeRaw(Buffer.from(bytes)) : decodeLeniently(bytes), file, dialect);
  if (!isPlain) {
    const message = `The file ${bom && charset === "utf-8" ? "starts with a byte-order mark" : "is UTF-16"}, which the vix CLI refuses.`;
    warnings.push(warning("manifest-syntax", message, "Save it as UTF-8 without a byte-order mark.", { file }));
  }
  warnings.push(...unknownParts(source));
  return source;
}

/** Without its file nobody can tell what an enabled module needs, and installing would take its packages away. */
function readModule(files: ProjectFiles, module: DeclaredModule, warnings: Diagnostic[]): Module {
  if (!module.enabled) return module;
  const { name, path, place } = module;
  const file = relative(files.root, resolve(files.root, path, MODULE_FILE)).replaceAll("\\", "/");
  if (file.startsWith("../") || isAbsolute(file))
    fail("manifest-syntax", `The path of the module ${name} is outside the project.`, "Move it inside.", place);
  const source = readAppText(files, file, "module", warnings);
  const hint = "Restore the file, correct the module's path, or set enabled = false.";
  return source ? { ...module, source } : fail("manifest-missing", `The module ${name} has no ${file}.`, hint, place);
}

/** A vix.app, or the vix.module of an enabled module. */
interface AppSource {
  source: AppText;
  destination: Destination;
}

function appSources(app: AppText | undefined, modules: readonly Module[]): AppSource[] {
  const ofModules = modules.flatMap(({ name, source }) => (source ? { source, destination: { module: name } } : []));
  return app ? [{ source: app, destination: {} }, ...ofModules] : [];
}

/** The dev dependencies and the git libraries of vix.json. An invalid item is skipped, with a warning. */
function readOptionalLists(manifest: Project["manifest"]): Pick<Project, "wants" | "libraries" | "warnings"> {
  if (!manifest) return { wants: [], libraries: [], warnings: [] };
  const [exported, dev] = [readGitLibraries(manifest), readDevDependencies(manifest)];
  // Earlier releases opened a project whatever stood there, so only checking and publishing refuse it.
  const skipped = withLevel("warning", [...exported.faults, ...dev.faults]);
  return {
    wants: dev.wants.map((want) => ({ ...want, file: MANIFEST_FILE })),
    libraries: [...exported.libraries, ...dev.libraries],
    warnings: [
      ...misspelledDevFields(manifest),
      ...skipped.map((fault) => ({ ...fault, message: `${fault.message} It is not installed.` })),
    ],
  };
}

/** The registry packages of all files, apart from dev dependencies. Undefined if no file has even an empty list. */
function listedWants(manifest: Project["manifest"], sources: readonly AppSource[]): OwnWant[] | undefined {
  const hasList =
    (manifest?.value.deps ?? manifest?.value.dependencies) !== undefined ||
    sources.some(({ source }) => listAt(source, DEPS_LIST[source.dialect]));
  const wants = [
    ...(manifest ? readDependencies(manifest) : []).map(({ id, range }) => ({ id, range, file: MANIFEST_FILE })),
    ...sources.flatMap(({ source, destination }) =>
      registryDependencies(source).map(({ id, range }) => ({ id, range, file: source.file, ...destination })),
    ),
  ];
  return hasList ? wants : undefined;
}

export function projectFrom(files: ProjectFiles): Project {
  const [manifestBytes, lockBytes] = [files.read(MANIFEST_FILE), files.read(LOCK_FILE)];
  const manifest = manifestBytes && requireShape(ProjectManifestSchema, parseJson(manifestBytes, MANIFEST_FILE));
  const lock = lockBytes && readLock(lockBytes);
  const { wants: devWants, libraries, warnings } = readOptionalLists(manifest);
  const app = readAppText(files, APP_FILE, "app", warnings);
  const modules = (app ? declaredModules(app) : []).map((module) => readModule(files, module, warnings));
  const sources = appSources(app, modules);

  const rows = lock?.value.dependencies ?? [];
  const pins = rows.filter((row): row is Pin => !isGitRow(row));
  const listed = listedWants(manifest, sources);
  // Older versions of vix recorded dependencies in the lock alone. There, it is the list of what is wanted.
  const wants = listed ?? pins.filter(({ id }) => !devWants.some((want) => want.id === id)).map(asLocked);
  return {
    root: files.root,
    files,
    manifest,
    app,
    buildsFromApp: app !== undefined && !existsSync(join(files.root, LISTS_FILE)),
    modules,
    lock,
    listsInLock: !listed,
    wants: [...wants, ...devWants],
    gitDependencies: sources.flatMap(({ source, destination }) =>
      gitDependencies(source).map((git) => ({ ...git, ...destination })),
    ),
    libraries,
    locked: new Map(pins.map((pin) => [pin.id, pin])),
    gitRows: rows.filter(isGitRow),
    warnings,
  };
}

export function readProject(root: string): Project {
  return projectFrom(new ProjectFiles(root));
}

/** The project of a command that only looks at it. */
export function openProject(context: Context): Project {
  const project = readProject(requireProject(context));
  context.report.addAll(project.warnings);
  return project;
}

/** Each declaration of a git dependency: those of vix.app and the modules, then that of vix.json. */
export function gitDeclarationsOf({ gitDependencies, libraries }: Project, id: string): GitDependency[] {
  return [...gitDependencies, ...libraries].filter(({ name }) => name === id);
}

/** The files that declare a package or a git dependency. */
export function declaringFiles({ wants, gitDependencies, libraries }: Project, id: string): string[] {
  const git = [...libraries, ...gitDependencies].filter(({ name }) => name === id).map(({ place }) => place.file ?? "");
  return [...new Set([...wants.filter((want) => want.id === id).map(({ file }) => file), ...git])];
}

export function hasDevDependencies({ wants, libraries }: Project): boolean {
  return [...wants, ...libraries].some(({ isDev }) => isDev);
}

/** Whether the project declares a package or a git library, and only under `devDependencies`. */
export function isDevDependency(project: Project, id: string): boolean {
  const declared = [...project.wants.filter((want) => want.id === id), ...gitDeclarationsOf(project, id)];
  return declared.length > 0 && declared.every(({ isDev }) => isDev);
}

/** Whether a git row is in the lock for a vix.json that exports it, and the project itself does not declare it. */
export function isTransitiveGitRow(project: Project, row: LockRow): boolean {
  return row.manifest_direct === false && row.selector === "rev" && declaringFiles(project, row.id).length === 0;
}

/** Fails for a git library that a package brings and the project does not declare. */
export function refuseTransitiveGit(project: Project, id: string): void {
  if (project.gitRows.some((row) => row.id === id && isTransitiveGitRow(project, row)))
    fail("not-a-dependency", `The project does not list ${id}; a package brings it.`, `vix-publish why ${id}`);
}
