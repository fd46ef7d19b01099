import * as v from "valibot";
import { type Diagnostic, fail, type Place, warning } from "../diagnostics/diagnostic";
import { parseId, splitSpec } from "../formats/id";
import { CMAKE_VARIABLE, isGitAddress, REVISION } from "../formats/lock";
import { GIT_NAME, InnerPath } from "../formats/manifest";
import { withoutCredentials } from "../formats/repo-url";
import { parseRange } from "../formats/version";
import { closest, quote } from "../text/text";
import { type ListAddress, listAt } from "./app-edit";
import { type AppText, type Field, fieldNamed, fieldsOf, type Item, placeAt, type Span } from "./app-text";

// What a vix.app or a vix.module says about dependencies.

export const APP_FILE = "vix.app";
export const MODULE_FILE = "vix.module";

export const DEPS_LIST = {
  app: { section: "", keys: ["deps", "dependencies"] },
  module: { section: "deps", keys: ["registry"] },
} as const satisfies Record<string, ListAddress>;

export const LINKS_LIST = {
  app: { section: "", keys: ["links", "libraries", "libs"] },
  module: { section: "deps", keys: ["links"] },
} as const satisfies Record<string, ListAddress>;

export type Selector = "tag" | "branch" | "rev" | "default";

/** Where `add` puts a dependency, if not in the usual place. A suggested command has to keep it there. */
export interface Destination {
  /** Under `devDependencies`. */
  isDev?: boolean;
  /** Under `dependencies.git` in vix.json, for the package's users too. */
  isExported?: boolean;
  /** In this module of vix.app. */
  module?: string;
}

/** A `[dependencies.NAME]` section, or a git library of a vix.json. */
export interface GitDependency extends Destination {
  name: string;
  url: string;
  selector: Selector;
  /** The tag, branch or revision. */
  selected: string;
  /** Only in a vix.json: the tag that the revision was taken from, or empty. */
  tag?: string;
  subdirectory: string;
  headerOnly: boolean;
  includes: string[];
  targets: string[];
  cmakeOptions: Record<string, string>;
  place: Place;
}

export interface DeclaredModule {
  name: string;
  enabled: boolean;
  path: string;
  place: Place;
}

const TOP_KEYS =
  "name deps dependencies links libraries libs sources type standard kind app_kind output_dir output include_dirs includes compile_options cxxflags link_options ldflags compile_features features defines packages resources modules";
const KNOWN_KEYS: Record<string, string> = {
  "app ": TOP_KEYS,
  "app module.": "enabled path kind depends deps dependencies",
  "app dependencies.":
    "git tag branch rev commit subdirectory subdir target targets header_only header-only headers include includes include_dirs cmake_options cmake-options",
  "module ": "name kind workflow runtime",
  "module deps": "registry links",
  "module dependencies.": "git tag branch rev commit subdirectory subdir target",
};

function invalid(source: AppText, at: Span, message: string, hint: string): never {
  return fail("manifest-syntax", message, hint, placeAt(source, at));
}

function itemsOf(source: AppText, field: Field | undefined): Item[] {
  if (!field) return [];
  return field.items ?? invalid(source, field, `${field.key} must be an array.`, `Write ${field.key} = ["…"].`);
}

function scalarOf(source: AppText, fields: readonly Field[], ...keys: string[]): string {
  const field = fieldNamed(fields, ...keys);
  if (field?.items) invalid(source, field, `${field.key} takes one value, not an array.`, "Leave out the brackets.");
  return field?.value.text ?? "";
}

function flagOf(source: AppText, fields: readonly Field[], ...keys: string[]): boolean | undefined {
  const field = fieldNamed(fields, ...keys);
  if (!field) return undefined;
  if (/^(true|yes|on|1|false|no|off|0)$/i.test(field.value.text)) return /^(true|yes|on|1)$/i.test(field.value.text);
  return invalid(source, field.value, `${field.key} is ${quote(field.value.text)}.`, "Write true or false.");
}

export function registryDependencies(source: AppText): { id: string; range: string; item: Item }[] {
  return itemsOf(source, listAt(source, DEPS_LIST[source.dialect])).map((item) => {
    const spec = splitSpec(item.text);
    const [id, range] = [parseId(spec.id), parseRange(spec.range ?? "")];
    if (id && range) return { id, range, item };
    const hint = 'Write one such as "namespace/name@^1.2.0" on each line, followed by a comma.';
    return fail(
      "dependency-invalid",
      `${quote(item.text)} is not a package with a range.`,
      hint,
      placeAt(source, item),
    );
  });
}

/** The sections with a prefix, by the name after it, each at its first header. */
function sectionsNamed(source: AppText, prefix: string): Map<string, Span> {
  const named = source.sections.filter(({ name }) => name.startsWith(prefix));
  const byName = Map.groupBy(named, ({ name }) => name.slice(prefix.length).replace(/\.cmake$/, ""));
  return new Map(Array.from(byName, ([name, [first]]) => [name, first ?? source.sections[0]]));
}

export function declaredModules(app: AppText): DeclaredModule[] {
  return Array.from(sectionsNamed(app, "module."), ([name, header]) => {
    const fields = fieldsOf(app, `module.${name}`);
    if (!/^[\w-]+$/.test(name.trim()))
      invalid(app, header, `${quote(name)} is no name for a module.`, "Use letters, digits, _ and -.");
    const depends = fieldNamed(fields, "deps", "dependencies");
    if (depends?.value.text.includes("/"))
      invalid(
        app,
        depends,
        `Below [module.${name}], ${depends.key} lists other modules.`,
        "Move it above the first section.",
      );
    const path = scalarOf(app, fields, "path") || `modules/${name.trim()}`;
    return { name: name.trim(), path, enabled: flagOf(app, fields, "enabled") ?? true, place: placeAt(app, header) };
  });
}

/** What is wrong with a git dependency, and the remedy. Its values go to git and CMake, so the form of each is checked. */
export function gitDependencyFault(dependency: GitDependency): [message: string, hint: string] | undefined {
  const { name, url, selector, selected, subdirectory, includes, cmakeOptions } = dependency;
  const outside = [subdirectory, ...includes].find((path) => path && !v.is(InnerPath, path));
  const option = Object.keys(cmakeOptions).find((key) => !CMAKE_VARIABLE.test(key));
  if (!GIT_NAME.test(name))
    return [`${quote(name)} is no name for a dependency.`, "Use letters, digits, _ and -, and no digit first."];
  if (!isGitAddress(url))
    return [`${name} has ${quote(withoutCredentials(url))} for its address.`, 'Write git = "https://HOST/OWNER/REPO".'];
  if (selector === "rev" ? !REVISION.test(selected) : /^-|[\s*?[\\^~:]/.test(selected))
    return [`${quote(selected)} is no ${selector} of ${name}.`, `Correct the ${selector}.`];
  if (outside) return [`${quote(outside)} is not a path inside ${name}.`, "Write a relative one, without `..`."];
  return option !== undefined ? [`${quote(option)} is no name for a CMake option.`, "Write NAME = VALUE."] : undefined;
}

/** Joins a key and its plural, such as `target` and `targets`. */
export function withSingular(one: string, many: string[]): string[] {
  return one && !many.includes(one) ? [one, ...many] : many;
}

/** The name and the value of `NAME=VALUE`. */
export function optionPair(pair: string): string[] {
  const at = pair.indexOf("=");
  return at < 0 ? ["", pair] : [pair.slice(0, at).trimEnd(), pair.slice(at + 1).trimStart()];
}

function readGitDependency(source: AppText, name: string, header: Span): GitDependency {
  const fields = fieldsOf(source, `dependencies.${name}`);
  const scalar = (...keys: string[]): string => scalarOf(source, fields, ...keys);
  const list = (...keys: string[]): string[] => itemsOf(source, fieldNamed(fields, ...keys)).map(({ text }) => text);

  const selectors = Object.entries({ tag: scalar("tag"), branch: scalar("branch"), rev: scalar("rev", "commit") });
  const [[selector, selected] = ["default", ""], another] = selectors.filter(([, value]) => value);
  if (another) invalid(source, header, `${name} has both a ${selector} and a ${another[0]}.`, "Keep one of them.");
  const headerOnly = flagOf(source, fields, "header_only", "header-only", "headers") ?? false;
  const includes = withSingular(scalar("include"), list("includes", "include_dirs"));
  const options = [
    ...list("cmake_options", "cmake-options").map(optionPair),
    ...fieldsOf(source, `dependencies.${name}.cmake`).map(({ key, value }) => [key, value.text]),
  ];
  const dependency: GitDependency = {
    name,
    url: scalar("git"),
    selector: selector as Selector,
    selected,
    subdirectory: scalar("subdirectory", "subdir"),
    headerOnly,
    includes: headerOnly && includes.length === 0 ? ["include"] : includes,
    targets: withSingular(scalar("target"), list("targets")),
    cmakeOptions: Object.fromEntries(options),
    place: placeAt(source, header),
  };
  const fault = gitDependencyFault(dependency);
  return fault ? invalid(source, header, ...fault) : dependency;
}

export function gitDependencies(source: AppText): GitDependency[] {
  return Array.from(sectionsNamed(source, "dependencies."), ([name, header]) =>
    readGitDependency(source, name, header),
  );
}

/** Keys and sections that the vix CLI refuses. A newer one may know them, so they stop nothing here. */
export function* unknownParts(source: AppText): Iterable<Diagnostic> {
  const refused = (what: string, at: Span, guess?: string): Diagnostic => {
    const hint = guess ? `Did you mean ${guess}?` : "Correct it, or remove it.";
    return warning(
      "manifest-syntax",
      `${what} is unknown here, so the vix CLI will refuse the file.`,
      hint,
      placeAt(source, at),
    );
  };
  for (const section of source.sections) {
    const known = KNOWN_KEYS[`${source.dialect} ${section.name.replace(/\..*/, ".")}`]?.split(" ");
    const isOthers = source.dialect === "module" && /^(routes|exports|tests|websocket)$/.test(section.name);
    if (!known && !isOthers) yield refused(`The section ${quote(section.name)}`, section);
    if (!known || section.name.endsWith(".cmake")) continue;
    for (const field of section.fields) {
      const isKnown = known.some((key) => [key, key.replace("_", "")].includes(field.key.toLowerCase()));
      if (!isKnown) yield refused(`The key ${quote(field.key)}`, field, closest(field.key, known));
    }
  }
}
