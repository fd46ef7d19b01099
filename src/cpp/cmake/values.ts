// Values are text. What is not known before configuring stands in them as a placeholder: one private-use code unit, so
// joining other text never makes one. A package's files and file names become values only through `escapePlaceholders`.
// Placeholders mean something only in what the reader returns: text from anywhere else is never searched for them.

/** The result of something that only running the script could tell. */
export const UNKNOWN = "\ue000";
/** The package's own folder, and its build folder. */
export const SOURCE_DIR = "/\ue001";
export const BINARY_DIR = "/\ue002";

const PLACEHOLDERS = /[\ue000-\ue004]/g;
export const DEFERRED = /\ue003(\w+)\ue004/g;

/** A package's text, once it is decoded, as a value. */
export function escapePlaceholders(text: string): string {
  return text.replace(PLACEHOLDERS, UNKNOWN);
}

export function hasPlaceholders(value: string): boolean {
  return value.search(PLACEHOLDERS) >= 0;
}

/** The value that a variable will have when the consumer configures. */
export function deferred(variable: string): string {
  return `\ue003${variable}\ue004`;
}

/** The variable, if the value is nothing but a deferred one. */
export function deferredVariable(value: string): string | undefined {
  return /^\ue003(\w+)\ue004$/.exec(value)?.[1];
}

export function isKnown(value: string): boolean {
  return !/[\ue000\ue003]/.test(value);
}

/** A value as a message shows it. */
export function showValue(value: string): string {
  const relative = value.replace(DEFERRED, "$1").replaceAll(`${SOURCE_DIR}/`, "").replaceAll(SOURCE_DIR, ".");
  return relative.replaceAll(BINARY_DIR, "(its build folder)").replace(PLACEHOLDERS, "…") || ".";
}

/** The package's root ends in a slash, which a path below it must not have twice. */
export function withPlainRoots(value: string): string {
  return value.replace(/([\ue001\ue002])\/\//g, "$1/");
}

export function isOn(value: string): boolean {
  return /^(1|ON|YES|TRUE|Y)$/i.test(value);
}

export function isFalseConstant(value: string): boolean {
  return /^(|0|OFF|NO|FALSE|N|IGNORE)$/i.test(value) || value === "NOTFOUND" || value.endsWith("-NOTFOUND");
}

/** With its empty items. A semicolon after a backslash or inside brackets separates nothing. */
export function splitList(value: string): string[] {
  if (!/[[\]\\]/.test(value)) return value ? value.split(";") : [];
  const items: string[] = [];
  let [item, depth] = ["", 0];
  for (const [part] of value.matchAll(/\\;|[^[\];\\]+|./gs)) {
    depth += Number(part === "[") - Number(part === "]");
    if (part === ";" && depth === 0) {
      items.push(item);
      item = "";
    } else item += part === "\\;" ? ";" : part;
  }
  return [...items, item];
}

/** A path as one from the package's root, with "" for the root itself. Undefined for a path that is outside. */
export function packagePath(path: string, from: string): string | undefined {
  const absolute = /^([/\\]|\w:)/.test(path) ? path : `${SOURCE_DIR}/${from}/${path}`;
  if (!isKnown(absolute) || !absolute.startsWith(SOURCE_DIR)) return undefined;
  const steps: string[] = [];
  for (const step of absolute.slice(SOURCE_DIR.length).split(/[/\\]/)) {
    if (step === ".." && steps.pop() === undefined) return undefined;
    if (!["", ".", ".."].includes(step)) steps.push(step);
  }
  return steps.join("/");
}

/** The value after a keyword, in a command's arguments. */
export function valueAfter(args: readonly string[], keyword: string): string | undefined {
  return args.includes(keyword) ? args[args.indexOf(keyword) + 1] : undefined;
}
