import { type AppText, type Field, fieldNamed, fieldsOf, type Item, parseAppText, type Span } from "./app-text";

// Edits to a vix.app or a vix.module. Each touches only what it must: comments, layout and line ends stay.

/** A field, by its section and the spellings of its key, the usual one first. */
export interface ListAddress {
  section: string;
  keys: readonly [string, ...string[]];
}

type Splice = Span & { text: string };

function spliced(source: AppText, ...splices: Splice[]): AppText {
  const lineEnd = source.text.includes("\r\n") ? "\r\n" : "\n";
  const text = splices
    .toSorted((a, b) => a.start - b.start)
    .reduceRight(
      (old, { start, end, text }) => old.slice(0, start) + text.replaceAll("\n", lineEnd) + old.slice(end),
      source.text,
    );
  return parseAppText(text, source.file, source.dialect);
}

function insertion(at: number, text: string): Splice {
  return { start: at, end: at, text };
}

function lineStart({ text }: AppText, at: number): number {
  return at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1;
}

/** Where the line's own characters end, before its CR or LF. */
function lineEnd({ text }: AppText, at: number): number {
  return at + text.slice(at).search(/\r?\n|$/);
}

/** Removes a span, with its line unless something else is on it. */
function removal(source: AppText, { start, end }: Span): Splice {
  const { text } = source;
  const [from, to] = [lineStart(source, start), lineEnd(source, end)];
  if ((text.slice(from, start) + text.slice(end, to)).trim() !== "")
    return { start, end: end + text.slice(end, to).search(/\S|$/), text: "" };
  return { start: from, end: to + (/^\r?\n/.exec(text.slice(to))?.[0].length ?? 0), text: "" };
}

function quotedLike({ text }: AppText, model: Item | undefined, value: string): string {
  const mark = model && text[model.start] === "'" ? "'" : '"';
  return mark + value + mark;
}

/** Just past the comma that follows an item, if one does. */
function commaAfter({ code }: AppText, { end }: Span): number | undefined {
  const found = /^\s*,/.exec(code.slice(end));
  return found ? end + found[0].length : undefined;
}

export function listAt(source: AppText, { section, keys }: ListAddress): Field | undefined {
  return fieldNamed(fieldsOf(source, section), ...keys);
}

export function replaceValue(source: AppText, item: Item, value: string): AppText {
  return spliced(source, { ...item, text: quotedLike(source, item, value) });
}

/** Gives a key of a section this value, in its place or on a new last line. Without a value the key goes. */
export function setField(source: AppText, { section, keys }: ListAddress, value: string | true | undefined): AppText {
  const fields = fieldsOf(source, section);
  const old = fieldNamed(fields, ...keys);
  if (value === undefined) {
    const spellings = fields.filter(({ key }) => keys.includes(key.toLowerCase()));
    return spliced(source, ...spellings.map((field) => removal(source, field)));
  }
  const last = fields.at(-1);
  const text = value === true ? "true" : quotedLike(source, (old ?? last)?.value, value);
  if (old) return spliced(source, { ...old.value, text });
  if (!last) return appendSection(source, section, [`${keys[0]} = ${text}`]);
  const margin = source.text.slice(lineStart(source, last.start), last.start);
  return spliced(source, insertion(lineEnd(source, last.end), `\n${margin}${keys[0]} = ${text}`));
}

/** The line ends to append so that a blank line follows the text. */
function gapAfter(text: string): string {
  if (text === "" || /\n\r?\n$/.test(text)) return "";
  return text.endsWith("\n") ? "\n" : "\n\n";
}

export function appendSection(source: AppText, name: string, lines: readonly string[]): AppText {
  const { text } = source;
  const gap = gapAfter(text);
  return spliced(source, insertion(text.length, `${gap}${[`[${name}]`, ...lines].join("\n")}\n`));
}

/** Takes out the sections' headers and fields, and the blank line before each. Their comments stay. */
export function removeSections(source: AppText, names: readonly string[]): AppText {
  const removals = source.sections
    .filter(({ name }) => names.includes(name))
    .flatMap((section) => {
      const header = removal(source, section);
      const blank = /\n(\r?\n)$/.exec(source.text.slice(0, header.start))?.[1] ?? "";
      return [{ ...header, start: header.start - blank.length }, ...section.fields.map((one) => removal(source, one))];
    });
  return spliced(source, ...removals);
}

function addList(source: AppText, { section: name, keys }: ListAddress, value: string): AppText {
  const list = `${keys[0]} = [\n  "${value}",\n]`;
  const section = source.sections.findLast((one) => one.name === name);
  if (!section) return appendSection(source, name, [list]);
  const last = section.fields.at(-1);
  if (!last && name === "") return spliced(source, insertion(0, `${list}\n`));
  return spliced(source, insertion(lineEnd(source, (last ?? section).end), `${last ? "\n" : ""}\n${list}`));
}

export function addItem(source: AppText, address: ListAddress, value: string): AppText {
  const field = listAt(source, address);
  if (!field) return addList(source, address, value);
  const last = field.items?.at(-1);
  const word = quotedLike(source, last, value);
  const after = last?.end ?? field.value.start + 1;
  const isOnClosingLine = lineEnd(source, after) >= field.value.end;
  if (isOnClosingLine) return spliced(source, insertion(after, last ? `, ${word}` : word));

  const margin = /^[ \t]*/.exec(source.text.slice(lineStart(source, last?.start ?? after)))?.[0] ?? "";
  const comma = last ? commaAfter(source, last) : after;
  const line = insertion(
    lineEnd(source, comma ?? after),
    `\n${last ? margin : `${margin}  `}${word}${comma ? "," : ""}`,
  );
  return comma ? spliced(source, line) : spliced(source, insertion(after, ","), line);
}

export function removeItem(source: AppText, field: Field, item: Item): AppText {
  const comma = commaAfter(source, item);
  const previous = field.items?.findLast(({ end }) => end <= item.start);
  const isOnOneLine = previous && lineEnd(source, previous.end) >= item.end;
  if (isOnOneLine) return spliced(source, { start: previous.end, end: item.end, text: "" });
  // A list without a final comma stays one.
  const isLast = item === field.items?.at(-1);
  const before = !comma && isLast && previous && commaAfter(source, previous);
  const own = removal(source, { start: item.start, end: comma ?? item.end });
  return before ? spliced(source, { start: before - 1, end: before, text: "" }, own) : spliced(source, own);
}
