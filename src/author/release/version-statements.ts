// Finds the places in a file that state a version. Whose version it is, `version-edit.ts` decides.

import { posix } from "node:path";
import { LISTS_FILE } from "../../core/cmake/describe";

export type Part = "major" | "minor" | "patch";

export interface Statement {
  /** Where the value stands in the text. */
  start: number;
  value: string;
  /** The words before "version" in its name: `FOO` of `FOO_VERSION_MAJOR`. Absent where its place shows it to be the project's. */
  owner?: string;
  /** A whole version, one that takes no prerelease, one packed into a number, or one of its three numbers. */
  form: "text" | "numbers" | "packed" | Part;
}

const VALUE = String.raw`(?<value>\d+\.\d+(?:\.\d+)*(?:[-+][\w.+-]+)?)`;
const NUMBER = String.raw`(?<value>0x[\da-f]+|\d+(?:\.\d+)*(?:-[a-z][\w.]*)?)`;

function pattern(source: string): RegExp {
  return new RegExp(source, "dgim");
}

/** The description files of other build systems and package managers, in the repository's root. */
const PROJECT_FILES: [name: RegExp, statement: RegExp, form: Statement["form"]][] = [
  [/^version(?:\.txt)?$/i, pattern(String.raw`(?<![\s\S])\W*v?${VALUE}\s*(?![\s\S])`), "numbers"],
  [/^meson\.build$/, pattern(String.raw`^project\s*\([^)]{0,2000}?\bversion\s*:\s*'${VALUE}'`), "text"],
  [/^MODULE\.bazel$/, pattern(String.raw`^module\s*\([^)]{0,2000}?\bversion\s*=\s*"${VALUE}"`), "text"],
  [/^conanfile\.py$/, pattern(String.raw`^(?: {1,4}|\t)version\s*=\s*["']${VALUE}["']`), "text"],
  [
    /^(?:vcpkg|library)\.json$/,
    pattern(String.raw`(?<![\s\S])[^{]*\{[^{]*?"version(?:-semver|-string)?"\s*:\s*"${VALUE}"`),
    "text",
  ],
  [/^library\.properties$/, pattern(String.raw`^version\s*=\s*${VALUE}`), "text"],
  [/^CITATION\.cff$/, pattern(String.raw`^version:\s*["']?v?${VALUE}`), "text"],
  [/^Doxyfile(?:\.in)?$/, pattern(String.raw`^PROJECT_NUMBER[ \t]*=[ \t]*"?v?${VALUE}`), "text"],
];

const CPP_FILE = /\.(?:h|hh|hpp|hxx|ipp|inl|c|cc|cpp|cxx|cppm|ixx)(?:\.in)?$/i;
const CMAKE_FILE = /(?:^|\/)CMakeLists\.txt$|\.cmake$/;
const MACRO = pattern(
  String.raw`^(?:\xef\xbb\xbf)?[ \t]*#[ \t]*define[ \t]+(?<name>\w+)[ \t]+\(?"?v?${NUMBER}[ul]*"?\)?[ \t]*(?:\r?$|/[/*])`,
);
const CONSTANT = pattern(
  String.raw`^[ \t]*(?:(?:static|inline|extern) )*const(?:expr)? [\w:<>*& ]{1,80}?\b(?<name>\w+)(?:\[\])?[ \t]*(?:=[ \t]*\{?|\{)[ \t]*"?v?${NUMBER}[ul]*"?(?:sv?)?[ \t]*\}?;`,
);
const CMAKE_PROJECT = pattern(String.raw`(?<![\w.-])project\s*\([^)]{0,2000}?\sVERSION\s+"?(?<value>[\d.]+)(?=["\s)])`);
const CMAKE_SET = pattern(String.raw`(?<![\w.-])set\s*\(\s*(?<name>[\w-]+)\s+"?v?${NUMBER}"?\s*(?:\)|CACHE\b)`);

export function mayStateVersion(path: string): boolean {
  return CPP_FILE.test(path) || CMAKE_FILE.test(path) || PROJECT_FILES.some(([name]) => name.test(path));
}

/** Blanks comments and the text in other arguments' quotes, so that every offset stays. */
function maskedCMake(text: string): string {
  return text.replace(/"(?:[^"\\]|\\[\s\S])*"|#\[(=*)\[[\s\S]*?\]\1\]|#[^\n]*/g, (part) =>
    /^"[\w.+-]+"$/.test(part) ? part : " ".repeat(part.length),
  );
}

export function projectName(lists: string): string | undefined {
  return /(?<![\w.-])project\s*\(\s*"?([\w.+-]+)/i.exec(maskedCMake(lists))?.[1];
}

const PARTS: Record<string, Part> = {
  major: "major",
  minor: "minor",
  patch: "patch",
  patchlevel: "patch",
  micro: "patch",
};
const VERSION_WORD = /^ver(?:sion)?$/;
/** What may follow "version" in the name of a whole one. */
const KIND_WORD = /^(?:string|str|num|number|hex|int|code|full)$/;

/** Takes `FOO_VERSION`, `FOO_VERSION_STRING`, `FOO_MAJOR_VERSION` and `kVersionMajor` apart. */
function readName(name: string): { owner: string; part?: Part } | undefined {
  const words = name
    .replace(/^k(?=[A-Z])/, "")
    .replace(/(?<=[a-z])(?=[A-Z])/g, "_")
    .toLowerCase()
    .split(/[-_]+/);
  const at = words.findIndex((word) => VERSION_WORD.test(word) || Object.hasOwn(PARTS, word));
  const rest = words.slice(at).filter((word) => word && !VERSION_WORD.test(word) && !KIND_WORD.test(word));
  const [part] = rest;
  if (at < 0 || rest.length > 1 || (part && !Object.hasOwn(PARTS, part))) return undefined;
  return { owner: words.slice(0, at).join(""), part: part ? PARTS[part] : undefined };
}

function matches(text: string, statement: RegExp, whole: Statement["form"]): Statement[] {
  return Array.from(text.matchAll(statement)).flatMap(({ groups, indices }) => {
    const [{ name, value = "" } = {}, start = 0] = [groups, indices?.groups?.value?.[0]];
    if (name === undefined) return [{ start, value, form: whole }];
    const named = readName(name);
    const isDotted = value.includes(".");
    if (!named || (named.part && !/^\d+$/.test(value))) return [];
    return [{ start, value, owner: named.owner, form: named.part ?? (isDotted ? whole : "packed") }];
  });
}

/** `text` is the file as Latin-1, so that an offset is a byte's. */
export function findStatements(path: string, text: string): Statement[] {
  if (CPP_FILE.test(path)) return [MACRO, CONSTANT].flatMap((statement) => matches(text, statement, "text"));
  if (!CMAKE_FILE.test(path))
    return PROJECT_FILES.flatMap(([name, statement, form]) =>
      name.test(posix.basename(path)) ? matches(text, statement, form).slice(0, 1) : [],
    );
  const masked = maskedCMake(text);
  // CMake takes only numbers. A project in a subfolder may have a version of its own.
  const projects = matches(masked, CMAKE_PROJECT, "numbers").map((one) =>
    path === LISTS_FILE ? one : { ...one, owner: projectName(text) ?? "" },
  );
  return [...projects, ...matches(masked, CMAKE_SET, "numbers")];
}

/** Each time that a version is written out, as in a README. */
export function findMentions(text: string, version: string): Statement[] {
  const mention = new RegExp(String.raw`(?<![\d.])${RegExp.escape(version)}(?![\w+]|[.-]\d|-(?:rc|alpha|beta))`, "g");
  return Array.from(text.matchAll(mention), ({ index }) => ({ start: index, value: version, form: "text" }));
}
