import { anyOf } from "../../core/text/patterns";
import type { Location } from "../cmake/syntax";

// The #include lines of a package, read without a preprocessor.

export interface Include extends Location {
  path: string;
  /** It is compiled unless the consumer says otherwise: no `#if` around it is off, or in doubt. */
  certain: boolean;
}

const DIRECTIVE = new RegExp(
  anyOf({
    blockComment: /\/\*[\s\S]*?(?:\*\/|$(?![\s\S]))/,
    lineComment: /\/\/.*/,
    rawString: /R"(\w{0,16})\([\s\S]*?(?:\)\1"|$(?![\s\S]))/,
    string: /"[^"\n]*"/,
    directive: /^[ \t]*#[ \t]*(\w+)(.*)/,
  }),
  "gm",
);

const SYSTEM_FOLDER_PARTS = anyOf({
  unix: /sys|arpa|net|netinet6?|netpacket|machine/,
  linux: /linux|asm|android/,
  standardLibrary: /bits|ext|experimental/,
  apple: /mach|mach-o|libkern|CoreFoundation|Security/,
  windows: /winrt/,
});
const SYSTEM_FOLDER = new RegExp(`^(${SYSTEM_FOLDER_PARTS})/`);
const SYSTEM_HEADER_PARTS = anyOf({
  standardC: /assert|errno|iso646|locale|setjmp|signal|std\w+|threads|time/,
  standardCNumbers: /complex|fenv|float|inttypes|limits|math|tgmath/,
  standardCText: /ctype|strings?|u?char|wchar|wctype/,
  unixFiles: /aio|dirent|fcntl|fnmatch|ftw|glob|libgen|unistd|utime/,
  unixProcesses: /grp|mqueue|pthread|pty|pwd|sched|semaphore|spawn|syslog|termios|ucontext/,
  unixNetwork: /ifaddrs|netdb|poll|resolv/,
  unixText: /getopt|iconv|langinfo|regex/,
  unixMemory: /alloca|byteswap|endian|malloc|memory/,
  unixRuntime: /cxxabi|dlfcn|elf|execinfo|features|link|unwind/,
  compiler: /\w*intrin|arm_neon|cpuid|omp/,
  windows: /win(dows|sock2?|crypt|error|nt|base)|bcrypt|psapi|shlobj|shellapi|dbghelp/,
  windowsNetwork: /ws2\w+|mswsock|iphlpapi/,
  windowsRuntime: /io|direct|process|tchar|conio/,
  apple: /TargetConditionals/,
});
const SYSTEM_HEADER = new RegExp(`^(${SYSTEM_HEADER_PARTS})\\.h$`, "i");

/** Whether the compiler or the operating system brings it. */
export function isSystemHeader(path: string): boolean {
  return /^\w+$/.test(path) || SYSTEM_FOLDER.test(path) || SYSTEM_HEADER.test(path);
}

interface Directive {
  name: string;
  rest: string;
  line: number;
}

function directivesOf(text: string): Directive[] {
  const directives: Directive[] = [];
  let [line, nextBreak] = [1, text.indexOf("\n")];
  for (const { 2: name, 3: rest = "", index } of text.matchAll(DIRECTIVE)) {
    if (!name) continue;
    for (; nextBreak >= 0 && nextBreak < index; line++) nextBreak = text.indexOf("\n", nextBreak + 1);
    directives.push({ name, rest: rest.replace(/\s\/[/*].*/, "").trim(), line });
  }
  return directives;
}

function macroOf({ rest }: Directive): string {
  return /^\w+/.exec(rest)?.[0] ?? "";
}

/** Whether an `#if` holds for a consumer who defines nothing. Undefined where that cannot be told. */
function holds({ name, rest }: Directive, defined: ReadonlySet<string>): boolean | undefined {
  const [, not, macro = ""] = /^(!?) ?(?:defined[ (]+)?(\w+) ?\)?$/.exec(rest) ?? [];
  if (/^\d+$/.test(macro)) return (macro !== "0") !== (not === "!");
  // Macros that start with an underscore are the platform's.
  if (!/^[A-Za-z]/.test(macro) || defined.has(macro)) return undefined;
  return not === "!" || name.endsWith("ndef");
}

function includesIn(file: string, directives: readonly Directive[], defined: ReadonlySet<string>): Include[] {
  const includes: Include[] = [];
  /** For each open `#if`: whether its present branch is taken, and whether an earlier one was. */
  const open: { taken?: boolean; before?: boolean }[] = [];
  for (const [at, directive] of directives.entries()) {
    const { name, rest, line } = directive;
    const next = directives[at + 1];
    const innermost = open.at(-1);
    if (name.startsWith("if") && open.length < 64) {
      const isGuard =
        at <= 1 && next?.name === "define" && /^(ifndef|if!)/.test(name + rest) && rest.includes(macroOf(next));
      open.push({ taken: isGuard || holds(directive, defined), before: false });
    } else if (name === "endif") open.pop();
    else if (innermost && name.startsWith("el")) {
      const earlier = [innermost.before, innermost.taken];
      const own = name === "else" || holds(directive, defined);
      innermost.before = earlier.includes(true) || (earlier.includes(undefined) ? undefined : false);
      innermost.taken = innermost.before === false ? own : undefined;
    }
    const path = name === "include" ? /^[<"]([^<>"]{1,255})[>"]/.exec(rest)?.[1] : undefined;
    if (path) includes.push({ file, line, path, certain: open.every(({ taken }) => taken) });
  }
  return includes;
}

/** `definitions` are the macros that the build may define. */
export function scanIncludes(texts: ReadonlyMap<string, string>, definitions: Iterable<string>): Include[] {
  const files = Array.from(texts, ([file, text]) => ({ file, directives: directivesOf(text) }));
  const own = files.flatMap(({ directives }) => directives.filter(({ name }) => name === "define").map(macroOf));
  const defined = new Set([...definitions, ...own]);
  return files.flatMap(({ file, directives }) => includesIn(file, directives, defined));
}

/** The paths in the #include lines of any text, such as a README, whatever surrounds them. */
export function includesShownIn(text: string): string[] {
  return Array.from(
    text.matchAll(/#[ \t]{0,8}include[ \t]{0,8}[<"]([\w+-][\w./+-]{0,200})[>"]/g),
    ([, path = ""]) => path,
  );
}
