// Finds the places in a file that state a version. Whose version it is, `version-owner.ts` decides.

import { posix } from "node:path";
import { plainName } from "../../core/formats/version-tag";
import { LISTS_FILE } from "../../cpp/cmake/describe";

export type Part = "major" | "minor" | "patch";

export interface Statement {
  /** Where the value stands in the text. */
  start: number;
  value: string;
  /**
   * The words before "version" in its name, `FOO` of `FOO_VERSION_MAJOR`, or else its namespace or class. Absent where
   * its place shows it to be the project's.
   */
  owner?: string;
  /**
   * A whole version, one that takes no prerelease, one packed into a number, or one of its three numbers. A `revision`
   * is the third number only where there is no `patch`.
   */
  form: "text" | "numbers" | "packed" | Part | "revision";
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
  [/^xmake\.lua$/, pattern(String.raw`^set_version\s*\(\s*["']${VALUE}["']`), "text"],
  [/^configure\.ac$/, pattern(String.raw`^AC_INIT\s*\([^,)]{1,200},\s*\[?${VALUE}`), "text"],
  [/^CITATION\.cff$/, pattern(String.raw`^version:\s*["']?v?${VALUE}`), "text"],
  [/^Doxyfile(?:\.in)?$/, pattern(String.raw`^PROJECT_NUMBER[ \t]*=[ \t]*"?v?${VALUE}`), "text"],
];

const CPP_FILE = /\.(?:h|hh|hpp|hxx|ipp|inl|c|cc|cpp|cxx|cppm|ixx)(?:\.in)?$/i;
const CMAKE_FILE = /(?:^|\/)CMakeLists\.txt$|\.cmake$/;
const LITERAL = `"?v?${NUMBER}[ul]*"?(?:sv?)?`;
const BOM_BYTES = String.raw`\xef\xbb\xbf`;
const DEFINE = String.raw`^(?:${BOM_BYTES})?[ \t]*#[ \t]*define[ \t]+(?<name>\w+)`;
const MACRO = pattern(String.raw`${DEFINE}(?:[ \t]|\\\r?\n)+\(?${LITERAL}\)?[ \t]*\r?$`);
const CONST_DECLARATION = String.raw`\bconst(?:expr)?\b[\w:<>*& ]{1,80}?\b(?<name>\w+)(?:\[\])?`;
const INITIALIZER = String.raw`(?:=\s{0,80}\{?|\{)[ \t]*${LITERAL}[ \t]*\}?;`;
const CONSTANT = pattern(String.raw`${CONST_DECLARATION}\s{0,80}${INITIALIZER}`);
const ENUMERATOR = pattern(String.raw`(?<=[{,]\s{0,80})(?<name>\w+)[ \t]*=[ \t]*${LITERAL}(?=\s{0,80}[,}])`);
/** A function that only returns it. */
const GETTER = pattern(
  String.raw`\b(?:get_?)?(?<name>\w+)\((?:void)?\)[\w\s]{0,80}\{\s{0,1000}return[ \t]+${LITERAL};`,
);
/** A source file may refuse to compile with a header of another version. */
const GUARD = pattern(String.raw`\b(?=\w+ ?!=)(?<=^[ \t]*#[ \t]*if\b.{0,200})(?<name>\w+) ?!= ?${NUMBER}\b`);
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

const PARTS: Record<string, Part | "revision"> = {
  major: "major",
  minor: "minor",
  ...Object.fromEntries(["patch", "patchlevel", "micro"].map((word) => [word, "patch"])),
  ...Object.fromEntries(
    ["revision", "rev", "release", "subminor", "bugfix", "maintenance", "tiny", "teeny"].map((word) => [
      word,
      "revision",
    ]),
  ),
};
const VERSION_WORD = /^ver(?:sion)?$/;
/** What may follow "version" in the name of a whole one. */
const KIND_WORD = /^(?:string|str|num|number|hex|int|code|full)$/;

/** Takes `FOO_VERSION`, `FOO_VERSION_STRING`, `FOO_MAJOR_VERSION` and `kVersionMajor` apart. */
function readName(name: string, isNumber: boolean): { owner: string; part?: Part | "revision" } | undefined {
  const words = name
    .replace(/^k(?=[A-Z])/, "")
    .replace(/(?<=[a-z])(?=[A-Z])/g, "_")
    .toLowerCase()
    .split(/[-_]+/);
  const isPart = (word: string): boolean => Object.hasOwn(PARTS, word) && (isNumber || PARTS[word] !== "revision");
  // From the end, since a word such as "tiny" or "micro" can also be in the owner's name.
  const at =
    words.findLastIndex((word) => word && !VERSION_WORD.test(word) && !KIND_WORD.test(word) && !isPart(word)) + 1;
  const rest = words.slice(at);
  const part = rest.findLast(isPart);
  const start = rest.findIndex((word) => VERSION_WORD.test(word) || word === part);
  if (start < 0 || (part && !isNumber)) return undefined;
  return { owner: words.slice(0, at + start).join(""), part: part ? PARTS[part] : undefined };
}

function matches(text: string, statement: RegExp, whole: Statement["form"]): Statement[] {
  return Array.from(text.matchAll(statement)).flatMap(({ groups, indices }) => {
    const [{ name, value = "" } = {}, start = 0] = [groups, indices?.groups?.value?.[0]];
    if (name === undefined) return [{ start, value, form: whole }];
    const named = readName(name, /^\d+$/.test(value));
    if (!named) return [];
    return [{ start, value, owner: named.owner, form: named.part ?? (value.includes(".") ? whole : "packed") }];
  });
}

/** Blanks comments, so that every offset stays. */
function maskedCpp(text: string): string {
  return text.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g, (part) =>
    part.startsWith('"') ? part : part.replace(/[^\r\n]/g, " "),
  );
}

const SCOPE_EDGE = /\b(?:namespace|struct|class|enum|extern "C")([\w:\s]{0,200})\{|[{}]/g;
const NAMELESS_SCOPE = /^(?:class|struct|inline|final|details?|internal|impl|config|info|build|meta|version\w*|v\d+)$/i;

/** Gives a bare `version` or `major` to the innermost namespace or class that has a telling name. */
function withScopes(masked: string, statements: Statement[]): Statement[] {
  const edges = masked.matchAll(SCOPE_EDGE);
  const open: (string | undefined)[] = [];
  let edge = edges.next().value;
  return statements
    .sort((a, b) => a.start - b.start)
    .flatMap((statement) => {
      if (statement.owner) return statement;
      for (; edge && edge.index < statement.start; edge = edges.next().value) {
        const words = edge[1]?.split(/(?<!:):(?!:)/)[0]?.match(/\w+/g);
        if (edge[0] === "}") open.pop();
        else if (edge[0] === "{") open.push("function");
        else open.push(words?.findLast((word) => !NAMELESS_SCOPE.test(word)) ?? open.at(-1));
      }
      // A bare "1.0" is more often that of a protocol or a file format.
      return /^\d+\.\d+$/.test(statement.value) ? [] : { ...statement, owner: plainName(open.at(-1) ?? "") };
    });
}

function cppStatements(text: string): Statement[] {
  if (!/ver|major/i.test(text)) return [];
  const masked = maskedCpp(text);
  const declared = [CONSTANT, ENUMERATOR, GETTER].flatMap((statement) => matches(masked, statement, "text"));
  const macros = [MACRO, GUARD].flatMap((statement) => matches(masked, statement, "text"));
  return [...macros, ...withScopes(masked, declared)];
}

/** `text` is the file as Latin-1, so that an offset is a byte's. */
export function findStatements(path: string, text: string): Statement[] {
  if (CPP_FILE.test(path)) return cppStatements(text);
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
