// Writes a first vix.json from what the repository says.

import { join } from "node:path";
import { attempt, Failure, fail } from "../../core/diagnostics/diagnostic";
import { BINDINGS_FIELD, mayHaveBindings, readBindings } from "../../core/formats/bindings";
import { MANIFEST_FILE, PLACEHOLDERS } from "../../core/formats/manifest";
import { parseRepoUrl } from "../../core/formats/repo-url";
import { formatJson, type JsonObject, parseJson } from "../../core/json/json";
import type { TreeFile } from "../../core/package/snapshot";
import { LISTS_FILE } from "../../cpp/cmake/describe";
import type { Context } from "../../io/context";
import { isPresent, readIfPresent, requireInside, writeAtomically } from "../../io/files/files";
import { isolated } from "../../io/isolation/isolated";
import type { Settings } from "../../io/settings";
import { nameToGive } from "../../registry/origin";
import { type Draft, libraryNotBuilt, listsFileMissing, manifestOf, whatIsLeft } from "./draft";
import { askForListsFile, askForTarget, askWhatIsLeft, type Prompts } from "./questions";
import {
  findAuthor,
  findVersion,
  listFiles,
  nameOfPackage,
  namespaceOf,
  openRepository,
  type Repository,
} from "./repository";
import { type Sourced, sourced } from "./sourced";
import type { Survey } from "./survey";
import type * as tasks from "./tasks";

const reader = isolated<typeof tasks>("init");

export interface InitOptions {
  /** Replaces a vix.json. */
  force: boolean;
  /** Writes a CMakeLists.txt for a compiled library that has none at its root. */
  cmake: boolean;
  /** Absent without a terminal. */
  prompts?: Prompts;
}

export interface Initialized {
  repository: Repository;
  /** From the root. */
  written: string[];
  /** What git has to be given before `check` sees the package. */
  untracked: string[];
  /** Both are absent where a vix.json was there, and is kept. */
  manifest?: JsonObject;
  draft?: Draft;
}

function surveyOf(
  context: Context,
  repository: Repository,
  files: readonly TreeFile[],
  chosen?: Sourced,
): Promise<Survey> {
  const { root, remote } = repository;
  const id = `${namespaceOf(remote) ?? PLACEHOLDERS.namespace}/${nameOfPackage(repository).value}`;
  return reader.run(context, `the files of ${root}`, "surveyFolder", root, files, id, chosen);
}

async function draftOf(context: Context, repository: Repository, survey: Survey): Promise<Draft> {
  const { remote } = repository;
  const { type, target, standard, license, description } = survey;
  const name = nameOfPackage(repository);
  const includes = type.value === "executable" ? [] : survey.includes;
  const [include, another] = includes;
  const [version, author] = await Promise.all([
    findVersion(context, repository, name.value, survey.version),
    findAuthor(context, repository, survey.copyrightHolder),
  ]);
  return {
    name,
    namespace: remote && sourced(namespaceOf(remote), remote.name),
    ...{ version, type, include },
    includes: another && { value: includes.map(({ value }) => value), source: another.source },
    ...{ target, standard, license, description },
    repository: remote && sourced(remote.url, remote.name),
    author,
  };
}

/** The text of the CMakeLists.txt, if one is needed and wanted. */
async function listsFileOf(
  context: Context,
  { missingListsFile }: Survey,
  { cmake, prompts }: InitOptions,
): Promise<string | undefined> {
  if (!missingListsFile) return undefined;
  const { builds, text } = missingListsFile;
  if (text && (cmake || (prompts && (await askForListsFile(prompts, builds))))) return text;
  context.report.add(listsFileMissing(builds, text !== undefined));
  return undefined;
}

function write(root: string, contents: Record<string, string | undefined>): string[] {
  const files = Object.entries(contents).flatMap(([file, content]) => (content ? { file, content } : []));
  for (const { file } of files) requireInside(root, file);
  writeAtomically(files.map(({ file, content }) => ({ path: join(root, file), content })));
  return files.map(({ file }) => file);
}

/** Those of the manifest that --force replaces. Without them the package would be published to the public registry. */
function bindingsToKeep(root: string): JsonObject {
  const bytes = attempt(() => readIfPresent(join(root, MANIFEST_FILE)));
  if (!bytes || bytes instanceof Failure || !mayHaveBindings(bytes)) return {};
  const kept = attempt(() => readBindings(parseJson(bytes, MANIFEST_FILE)));
  if (!(kept instanceof Failure)) return Object.fromEntries(kept.map((one) => [one.namespace, one.registry]));
  const why = ` Its "${BINDINGS_FIELD}" would be lost. To start without them, delete the file.`;
  throw new Failure(kept.diagnostics.map((fault) => ({ ...fault, hint: fault.hint + why })));
}

/** Binds the namespace to --registry, so that later commands need no flag. Not to a folder: its path is local. */
function ownBinding({ registry, registryFrom }: Settings, { namespace }: Draft): JsonObject {
  const name = registryFrom === "flag" && registry.kind === "github" ? nameToGive(registry) : undefined;
  return name && namespace ? { [namespace.value]: name } : {};
}

export async function init(context: Context, options: InitOptions): Promise<Initialized> {
  const repository = await openRepository(context);
  const { root } = repository;
  const keepsManifest = !options.force && isPresent(join(root, MANIFEST_FILE));
  if (keepsManifest && !options.cmake)
    fail("file-exists", `${join(root, MANIFEST_FILE)} exists.`, "To replace it: vix-publish init --force");
  const hasListsFile = isPresent(join(root, LISTS_FILE));
  if (options.cmake && hasListsFile)
    fail("file-exists", `${join(root, LISTS_FILE)} exists.`, "It is never replaced. Run this without --cmake.");

  const kept = keepsManifest ? {} : bindingsToKeep(root);
  const { files, untracked } = await listFiles(context, repository);
  const first = await surveyOf(context, repository, files);
  // The type, the folders and the standard follow from the target, so they are read again for the author's choice.
  const isOpen = !keepsManifest && first.rivals.length > 0;
  const chosen = options.prompts && isOpen ? await askForTarget(options.prompts, first.rivals) : undefined;
  const found = chosen ? await surveyOf(context, repository, files, chosen) : first;
  // The survey misses a CMakeLists.txt that is a link, or that git ignores.
  const survey = hasListsFile ? { ...found, missingListsFile: undefined } : found;
  if (keepsManifest)
    return {
      repository,
      untracked,
      written: write(root, { [LISTS_FILE]: await listsFileOf(context, survey, options) }),
    };

  const known = await draftOf(context, repository, survey);
  const draft = options.prompts ? await askWhatIsLeft(options.prompts, known) : known;
  const owner = parseRepoUrl(draft.repository?.value ?? "")?.slug?.split("/")[0];
  const bindings = { ...kept, ...ownBinding(context.settings, draft) };
  const manifest = {
    ...manifestOf(draft, owner),
    ...(Object.keys(bindings).length > 0 && { [BINDINGS_FIELD]: bindings }),
  };
  const listsFile = await listsFileOf(context, survey, options);
  const written = write(root, { [MANIFEST_FILE]: formatJson(manifest), [LISTS_FILE]: listsFile });
  context.report.addAll(whatIsLeft(draft, survey.rivals, repository.isGit));
  if (survey.libraryOption) context.report.add(libraryNotBuilt(survey.libraryOption));
  return { repository, untracked, written, manifest, draft };
}
