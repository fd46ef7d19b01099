// A package's description: one sentence of its authors'.

import type { Nodes } from "hast";
import { toString as textOf } from "hast-util-to-string";
import { attempt, Failure } from "../../core/diagnostics/diagnostic";
import { manifestText, PLACEHOLDERS } from "../../core/formats/manifest";
import { stemOf } from "../../core/formats/release-history";
import { plainName } from "../../core/formats/version-tag";
import { nameOf } from "../../core/text/paths";
import { anyOf } from "../../core/text/patterns";
import { isKnown } from "../../cpp/cmake/values";
import type { SourceTree } from "../../cpp/source-tree";
import { parseMarkdown } from "../../site/readme/parse";
import { isOwnFile } from "./own-files";
import { type Sourced, sourced } from "./sourced";

const READ_CHARACTERS = 30_000;
const MAX_BLOCKS = 80;
const MAX_LENGTH = 300;
const README = /^(?:(?:docs?|\.github)\/)?readme(?:\.(?:md|markdown|rst|adoc|asciidoc|org|txt))?$/i;
const LATER_TOPIC = anyOf({
  setup: /install|build(?:ing)?$|requirements|download/,
  use: /usage|getting started|quick ?start|examples?/,
  project: /licen[cs]|contribut|change ?log|news|sponsor|support|donat/,
});
/** Sections after which a README no longer says what the package is. */
const LATER_SECTION = new RegExp(String.raw`^\W*(?:${LATER_TOPIC})`, "i");
const ASIDE_OPENER = anyOf({
  admonition: /note|warning|important|notice|caution|tip|update/,
  instruction: /see|please|if|for|to|visit|check|read|join|click/,
  personal: /you|we|i(?!\/)|thanks/,
  metadata: /copyright|author|version|spdx/,
});
/** A sentence that starts like this, or has one of the next, is not about what the package does. */
const ASIDE_START = new RegExp(String.raw`^\W*(?:${ASIDE_OPENER})\b`, "i");
const ASIDE_WORD = new RegExp(
  anyOf({
    link: /https?:/,
    projectNews: /\b(?:sponsor\w*|donat\w+|licen[cs]ed|branch|released?)\b/,
    readmeItself: /\bthis (?:file|readme|document)\b/,
    commandLine: /=| -\w/,
  }),
  "i",
);
const IS_A = /^(.{1,70}?),? (?:is|are) (?:an?|the|yet another|one)(?: \S+){2}/i;
const PROVIDING_VERB = /provides|implements|offers|contains|collects|aims|lets|allows|makes|adds/.source;
const PROVIDES = new RegExp(String.raw`^(.{1,40}?) (?:${PROVIDING_VERB})(?: \S+){3}`, "i");
const THIS_PACKAGE = /^this(?: (?:library|project|package|module|repo\w*)\b.*)?$/i;

export function findReadme(tree: SourceTree): Sourced | undefined {
  const rank = (path: string): number => 2 * Number(path.includes("/")) + Number(!/\.(?:md|rst|adoc)$/i.test(path));
  const paths = tree.paths.filter((path) => README.test(path)).sort((a, b) => rank(a) - rank(b));
  return paths.flatMap((path) => sourced(tree.read(path), path) ?? [])[0];
}

/** reStructuredText, AsciiDoc and plain text, as far as their headings and paragraphs go. */
function asMarkdown(text: string): string {
  return text
    .replace(/^\.\. .*(?:\n+[ \t]+.*)*/gm, "")
    .replace(/^(?::[\w-]+:|image:|ifn?def::|endif::|#\+|\[.*\]$).*/gm, "")
    .replace(/^[ \t]+/gm, "")
    .replaceAll("{cpp}", "C++")
    .replace(/^([~^*#+])\1{3,}$/gm, "---")
    .replace(/^=+ (?=\S)/gm, "# ")
    .replace(/`([^`<]{1,200}?)\s?<[^<>]{1,300}>`_+/g, "$1")
    .replace(/(?:https?|link):[^\s[]{1,300}\[([^\]]{0,200})\]/g, "$1")
    .replace(/\|[\w -]{1,40}\|_?|:\w{1,20}:(?=`)|(?<=[\w`])_+(?=[\s.,])/g, "");
}

interface Block {
  isHeading: boolean;
  text: string;
}

const SKIPPED = /^(?:pre|table|ul|ol|dl|details)$/;
const BLOCK = /^(?:p|div|blockquote|h[1-6]|hr)$/;

function linkText(node: Nodes): string {
  if (node.type !== "element") return "";
  return node.tagName === "a" ? textOf(node) : node.children.map(linkText).join("");
}

/** Headings and paragraphs. A row of badges or links is neither. */
function* blocksOf(nodes: readonly Nodes[], isHeading = false): Iterable<Block> {
  let run: Nodes[] = [];
  for (const node of [...nodes, undefined]) {
    const tag = node?.type === "element" ? node.tagName : "";
    if (node && tag !== "br" && !SKIPPED.test(tag) && !BLOCK.test(tag)) {
      run.push(node);
      continue;
    }
    const text = tidy(run.map((one) => textOf(one)).join(""));
    const linked = plainName(run.map(linkText).join("")).length;
    if (text && (isHeading || linked < 0.7 * plainName(text).length)) yield { isHeading, text };
    run = [];
    if (node?.type === "element" && BLOCK.test(tag)) yield* blocksOf(node.children, /^h\d/.test(tag));
  }
}

function tidy(text: string): string {
  return text
    .replace(/(?<!\S):[a-z_]{2,30}:(?!\S)|(?![©®™])\p{Extended_Pictographic}|\u{fe0f}|\u{200d}/gu, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
}

/** The first sentence. One that is too long ends at its last whole clause. */
function firstSentence(text: string): string {
  const [sentence = ""] = text.split(/(?<=[.!?])(?<!\b(?:e\.g|i\.e|vs|etc|Inc)\.| [ABD-Z]\.) (?![a-z]{1,3} )/, 1);
  if (sentence.length <= MAX_LENGTH) return sentence.replace(/:$/, "");
  const start = sentence.slice(0, MAX_LENGTH);
  return /^.{40,}(?=[,;:] )/.exec(start)?.[0] ?? `${start.replace(/ \S*$/, "")}…`;
}

function isDescription(text: string, fewestWords: number): boolean {
  const words = text.split(" ").filter((word) => /\p{L}/u.test(word));
  const isLongEnough = words.length >= fewestWords || /\p{Script=Han}{4}/u.test(text);
  return isLongEnough && text !== PLACEHOLDERS.description && !/\$\{|@\w+@/.test(text);
}

/** The sentence or the tagline of a block, if its form shows that it describes the package. */
function definitionIn({ isHeading, text }: Block, isName: (words: string) => boolean): string | undefined {
  const [, title = "", tagline = ""] = /^(.{1,40}?)(?: [-–—|]+|:) (.+)/.exec(text) ?? [];
  if (isName(title) && isProse(firstSentence(tagline))) return firstSentence(tagline);
  const sentence = firstSentence(text);
  // Whatever else it mentions, such as its licence.
  if (isName(/^(\S+) is an? \S+ \S/.exec(sentence)?.[1] ?? "") && isDescription(sentence, 4)) return sentence;
  const subject = (IS_A.exec(sentence) ?? PROVIDES.exec(sentence))?.[1] ?? "";
  const defines = isName(subject) || THIS_PACKAGE.test(subject) || /^an? /i.test(sentence);
  return defines && isProse(sentence) && isDescription(sentence, isHeading ? 4 : 3) ? sentence : undefined;
}

function isProse(sentence: string): boolean {
  return isDescription(sentence, 3) && !ASIDE_START.test(sentence) && !ASIDE_WORD.test(sentence);
}

/** The blocks that are not in a section such as "Install". */
function introductionOf(blocks: readonly Block[]): Block[] {
  let isIntroduction = true;
  return blocks.filter(({ isHeading, text }, at) => {
    if (isHeading && at > 0) isIntroduction = !LATER_SECTION.test(text);
    return isIntroduction;
  });
}

/** The first definition whose subject has one of these names, which are spelled as `plainName` gives them. */
function firstDefinition(blocks: readonly Block[], names: readonly string[]): string | undefined {
  const isName = (words: string): boolean => names.some((name) => plainName(words).includes(name));
  return blocks.map((block) => definitionIn(block, isName)).find(Boolean);
}

/** A tagline below the title; else a definition further down; else the title, or the first sentence of `prose`. */
function bestGuess(blocks: readonly Block[], prose: readonly Block[], names: readonly string[]): string | undefined {
  // A sentence that ends in a colon leads into an example.
  const statement = prose.find(({ text }) => text !== `${firstSentence(text)}:`);
  const first = statement && firstSentence(statement.text);
  const isTagline = statement !== undefined && blocks.indexOf(statement) <= 1 && first === statement.text;
  if (isTagline) return first;
  const later = blocks.filter(({ text }) => IS_A.test(firstSentence(text)) && !/^an? /i.test(text));
  const title = blocks[0]?.isHeading && isProse(blocks[0].text) ? firstSentence(blocks[0].text) : undefined;
  return firstDefinition(later, names) ?? title ?? first;
}

/** `sure` defines the package in the introduction. */
function fromReadme({ value, source }: Sourced, names: readonly string[]): { sure?: string; likely?: string } {
  const text = value.slice(0, READ_CHARACTERS).replaceAll("\r\n", "\n");
  const root = attempt(() => parseMarkdown(/\.(?:md|markdown)$/i.test(source) ? text : asMarkdown(text)));
  if (root instanceof Failure) return {};
  const blocks = Iterator.from(blocksOf(root.children)).take(MAX_BLOCKS).toArray();
  const introduction = introductionOf(blocks);
  const prose = introduction.filter(({ isHeading, text }) => !isHeading && isProse(firstSentence(text)));
  // After a few paragraphs, a sentence of that form is more often about a detail.
  const opening = introduction.slice(0, prose[3] && introduction.indexOf(prose[3]));
  const [plainNames, stems] = [names.map(plainName), names.map(stemOf)];
  return {
    sure: firstDefinition(opening, plainNames) ?? firstDefinition(opening, stems),
    likely: bestGuess(blocks, prose, plainNames),
  };
}

const SCRIPT_DESCRIPTIONS = {
  "CMakeLists.txt": /^[ \t]*set ?\( ?\w{0,40}_DESCRIPTION(?:_SUMMARY)?\s{1,40}"([^"\\]{1,400})"/im,
  "conanfile.py": /^[ \t]+description ?= ?"([^"\\]{1,400})"/m,
};

/** What it tells pkg-config and other package managers. */
function fromMetadata(tree: SourceTree, names: readonly string[]): Sourced | undefined {
  const templates = tree.paths.filter((path) => /\.pc(?:\.\w+)?$/.test(path) && isOwnFile(path, names));
  const isOwnPkgConfig = (path: string): boolean =>
    templates.length === 1 || names.some((name) => stemOf(nameOf(path).replace(/\.pc\b.*/, "")) === stemOf(name));
  const stated = [
    ...["vcpkg.json", "library.json", "clib.json"].map((path) =>
      sourced(manifestText(Buffer.from(tree.read(path) ?? ""), "description"), path),
    ),
    ...Object.entries(SCRIPT_DESCRIPTIONS).map(([path, pattern]) =>
      sourced(pattern.exec(tree.read(path) ?? "")?.[1], path),
    ),
    ...templates
      .filter(isOwnPkgConfig)
      .map((path) => sourced(/^Description:(.*)/m.exec(tree.read(path) ?? "")?.[1], path)),
  ];
  return stated
    .flatMap((one) => (one ? { ...one, value: firstSentence(tidy(one.value)) } : []))
    .find(({ value }) => isDescription(value, 3));
}

export function findDescription(
  tree: SourceTree,
  names: readonly string[],
  { ofProject, readme }: { ofProject?: Sourced; readme?: Sourced },
): Sourced | undefined {
  const stated = ofProject && isKnown(ofProject.value) ? firstSentence(tidy(ofProject.value)) : "";
  if (ofProject && isDescription(stated, 3)) return { ...ofProject, value: stated };
  const { sure, likely } = readme ? fromReadme(readme, names) : {};
  const ofReadme = (text?: string): Sourced | undefined => readme && sourced(text, readme.source);
  const brief = ofProject && isDescription(stated, 2) ? { ...ofProject, value: stated } : undefined;
  return ofReadme(sure) ?? fromMetadata(tree, names) ?? brief ?? ofReadme(likely);
}
