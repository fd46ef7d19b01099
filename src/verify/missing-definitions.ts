// Which functions without a definition are a fault. A library may well declare a few that only another platform or
// configuration has, or that its users define.

import { type Diagnostic, error, warning } from "../core/diagnostics/diagnostic";
import { COMPILED_FILE } from "../core/package/header-files";
import { inFolder } from "../core/text/paths";
import { listSome } from "../core/text/text";
import { includesShownIn } from "../cpp/headers/includes";
import { librariesForUsers } from "../cpp/usage/library-choice";
import { HEADER_TYPES, type Profile } from "../cpp/usage/profile";
import { targetOf } from "../cpp/usage/target-names";
import type { Context } from "../io/context";
import { type DeclaredFunction, type Linkage, linkDeclared } from "./declared-functions";
import { exclusionOf } from "./findings";
import { type OfferedHeader, readmeOf } from "./offered-headers";
import type { TrialResult } from "./try-package";
import { implementationMacros } from "./try-together";

const MAX_NAMES = 5;

/** Sources that a package has, though it says that it is header-only. */
function unbuiltSources({ tree }: Profile): string[] {
  const paths = tree.paths.filter((path) => COMPILED_FILE.test(path) && /^((src|sources?|lib)\/|[^/]+$)/.test(path));
  return paths.filter((path) => !/test|example|demo/i.test(path) && !/\bmain ?\(/.test(tree.read(path) ?? ""));
}

/** The `.h++` files that these include. `vix publish` does not count them as headers. */
function withRareHeaders({ tree }: Profile, headers: readonly OfferedHeader[]): OfferedHeader[] {
  const rare = headers.flatMap(({ includeRoot, text = "" }) =>
    includesShownIn(text).flatMap((path) => {
      const file = inFolder(includeRoot, path);
      const isRare = path.endsWith(".h++") && tree.has(file);
      return isRare ? { includeRoot, path, file, text: tree.read(file), isMain: false, mayBePrivate: false } : [];
    }),
  );
  return [...headers, ...rare];
}

function remedyFor(profile: Profile): string {
  if (HEADER_TYPES.includes(profile.type))
    return `A header-only package compiles no source, such as ${unbuiltSources(profile)[0]}. Set "type" to "library" in vix.json.`;
  if (!profile.isCompiled)
    return "Write a CMakeLists.txt that compiles its sources with `vix-publish init --cmake`, and add it to git.";
  if (!profile.cmake.libraries.some(({ kind, kindVaries }) => kind === "compiled" || kindVaries))
    return "Users build it with its CMake options at their defaults. See that CMakeLists.txt then compiles a library.";
  const libraries = librariesForUsers(profile.cmake);
  const choice =
    libraries.length > 1 ? ` Or set cmake.target in vix.json to the one that has it, of ${listSome(libraries)}.` : "";
  return `Add the source that defines it to the library. A shared library has to export it too.${choice}`;
}

function howToSilence(functions: readonly DeclaredFunction[], isWholeHeader: boolean): string {
  if (!isWholeHeader && functions.length > MAX_NAMES) return "";
  const setting = isWholeHeader
    ? exclusionOf([...new Set(functions.map(({ header }) => header.path))])
    : `"apiExclude": { "names": [${functions.map(({ name }) => JSON.stringify(name)).join(", ")}] }`;
  return ` If it is optional, or for users to define, put ${setting} in vix.json.`;
}

function judge(profile: Profile, { declared, missing, needsExternC }: Linkage): Diagnostic[] {
  const readme = readmeOf(profile);
  const isDocumented = ({ name }: DeclaredFunction): boolean =>
    new RegExp(`(?<![\\w.>])${name.replace(/.*::(?=\w+::)/, "")}\\(`).test(readme);
  const isLacking = (header: OfferedHeader): boolean =>
    declared.every((one) => one.header !== header || missing.includes(one));
  const hasNone = missing.length === declared.length;
  const groups = hasNone ? [missing] : [...Map.groupBy(missing, ({ header }) => header).values()];
  return groups.flatMap((group) => {
    const functions = group.filter((one) => isLacking(one.header) || isDocumented(one));
    const [first] = functions;
    if (!first) return [];
    const { header, line } = first;
    const place = { file: header.file, line };
    const names = listSome([...new Set(functions.map(({ name }) => name))], 3);
    const message = `A program that calls ${names} does not link: ${targetOf(profile)} has no definition.`;
    if (needsExternC) {
      const hint = `Declare its C functions inside extern "C" { }, under #ifdef __cplusplus. Until then, users have to put that around the #include.`;
      return warning("link-failed", `A C++ program that calls ${names} does not link.`, hint, place);
    }
    const isCertain = !HEADER_TYPES.includes(profile.type) && (hasNone || (header.isMain && isLacking(header)));
    const hint = remedyFor(profile) + howToSilence(functions, !hasNone && !header.isMain && isLacking(header));
    return (isCertain ? error : warning)("link-failed", message, hint, place);
  });
}

export async function checkDefinitions(
  context: Context,
  { consumer, set, linked, skipped }: TrialResult,
): Promise<Diagnostic[]> {
  const { profile } = consumer.tried;
  if (!set) return [];
  const isHeaderOnly = HEADER_TYPES.includes(profile.type);
  if (isHeaderOnly && (implementationMacros(set).length > 0 || unbuiltSources(profile).length === 0)) return [];
  // Where nothing says which headers are public, some may be private. Only a library that has nothing is then at fault.
  const isGuessed = linked.length === 0;
  const headers = isGuessed ? set.offered.filter((one) => one.mayBePrivate && !skipped.includes(one.path)) : linked;
  const linkage = await linkDeclared(context, consumer, headers, withRareHeaders(profile, headers));
  return linkage && (!isGuessed || linkage.missing.length === linkage.declared.length) ? judge(profile, linkage) : [];
}
