import { fail, type Place } from "../diagnostics/diagnostic";
import { positionAt } from "../text/encoding";

// The text of a vix.app or a vix.module. They look like TOML and are not, and the vix CLI reads each in its own way.

export type Dialect = "app" | "module";

/** A stretch of the text. */
export interface Span {
  start: number;
  end: number;
}

export interface Item extends Span {
  /** Without its quotes. */
  text: string;
}

export interface Field extends Span {
  /** As written. The vix CLI ignores its case, except for a CMake option. */
  key: string;
  /** For an array, this runs from bracket to bracket. */
  value: Item;
  items?: Item[];
}

export interface Section extends Span {
  /** Empty for the top of the file. */
  name: string;
  fields: Field[];
}

export interface AppText {
  file: string;
  dialect: Dialect;
  text: string;
  /** The text with spaces in place of its comments. */
  code: string;
  sections: [Section, ...Section[]];
}

const QUOTED = String.raw`\\.|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?`;
const COMMENT = { app: new RegExp(`${QUOTED}|(#.*)`, "g"), module: /(#.*)/g };
const ITEM = { app: new RegExp(`(?:${QUOTED}|[^,])+`, "g"), module: /[^,]+/g };

export function placeAt({ file, text }: Pick<AppText, "file" | "text">, { start }: Pick<Span, "start">): Place {
  return { file, ...positionAt(text, start) };
}

function itemAt(code: string, from: number, to: number): Item {
  const raw = code.slice(from, to);
  const start = from + raw.length - raw.trimStart().length;
  const trimmed = raw.trim();
  return { start, end: start + trimmed.length, text: /^(["'])([\s\S]*)\1$/.exec(trimmed)?.[2] ?? trimmed };
}

function splitItems(code: string, { start, end }: Span, pattern: RegExp): Item[] {
  const inner = code.slice(start + 1, end - 1);
  const items = Array.from(inner.matchAll(pattern), ({ 0: raw, index }) => {
    const from = start + 1 + index;
    return itemAt(code, from, from + raw.trimEnd().replace(/,$/, "").length);
  });
  return items.filter(({ text }) => text !== "");
}

class Parser {
  readonly parsed: AppText;
  private at = 0;

  constructor(text: string, file: string, dialect: Dialect) {
    const code = text.replace(COMMENT[dialect], (found, comment) => (comment ? " ".repeat(found.length) : found));
    this.parsed = { file, dialect, text, code, sections: [{ name: "", start: 0, end: 0, fields: [] }] };
    const loneReturn = text.search(/\r[^\r\n]/);
    if (loneReturn >= 0)
      this.stop(
        { start: loneReturn },
        "A line ends in CR alone, which the vix CLI does not see.",
        "Save it with LF or CRLF.",
      );
    for (let line = this.nextLine(); line; line = this.nextLine()) this.read(line);
    if (this.parsed.sections.every(({ fields }) => fields.length === 0))
      this.stop({ start: 0 }, "The file sets nothing.", 'Restore it, or give it at least: name = "NAME"');
  }

  private stop(at: Pick<Span, "start">, message: string, hint: string): never {
    return fail("manifest-syntax", message, hint, placeAt(this.parsed, at));
  }

  /** The next line that is not blank, trimmed. */
  private nextLine(): Item | undefined {
    const { code } = this.parsed;
    const pattern = /\S(?:[^\n]*\S)?/g;
    pattern.lastIndex = this.at;
    const found = pattern.exec(code);
    this.at = found ? pattern.lastIndex : code.length;
    return found ? { start: found.index, end: this.at, text: found[0] } : undefined;
  }

  private read(line: Item): void {
    const { sections, code, dialect } = this.parsed;
    const header = /^\[(.*)\]$/s.exec(line.text)?.[1];
    if (header !== undefined) {
      sections.push({ ...line, name: dialect === "module" ? header.trim().toLowerCase() : header, fields: [] });
      return;
    }
    if (/^<{7} /.test(line.text)) this.stop(line, "A merge conflict starts here.", "Resolve it.");
    const key = /^([^=]+)=/.exec(line.text)?.[1];
    if (!key) this.stop(line, "This line is neither a [section] nor a key = value.", "Correct it, or start it with #.");
    const value = itemAt(code, line.start + key.length + 1, line.end);
    const array = code[value.start] === "[" && value.end > value.start ? this.readArray(value) : undefined;
    sections
      .at(-1)
      ?.fields.push({ start: line.start, end: (array?.value ?? line).end, key: key.trim(), value, ...array });
  }

  private readArray(opening: Item): Pick<Field, "value" | "items"> {
    const { code, dialect } = this.parsed;
    const isOpen = dialect === "app" ? opening.text === "[" : !opening.text.includes("]");
    const closes = ({ text }: Item): boolean => (dialect === "app" ? text === "]" : text.includes("]"));
    let last: Item | undefined = opening;
    if (isOpen)
      do last = this.nextLine();
      while (last && !closes(last));
    if (!last?.text.endsWith("]")) {
      const hint = "Write it on one line; or as `key = [`, one item on each line, and `]` alone on the last.";
      this.stop(opening, "The vix CLI finds no end to this array.", hint);
    }
    const value = itemAt(code, opening.start, last.end);
    return { value, items: splitItems(code, value, isOpen && dialect === "app" ? /[^\n]+/g : ITEM[dialect]) };
  }
}

export function parseAppText(text: string, file: string, dialect: Dialect): AppText {
  return new Parser(text, file, dialect).parsed;
}

/** The fields of a section, which may come in several parts. */
export function fieldsOf({ sections }: AppText, name: string): Field[] {
  return sections.filter((section) => section.name === name).flatMap(({ fields }) => fields);
}

/** A repeated key, or an alias of it, replaces the earlier one. */
export function fieldNamed(fields: readonly Field[], ...keys: string[]): Field | undefined {
  return fields.findLast(({ key }) => keys.includes(key.toLowerCase()));
}
