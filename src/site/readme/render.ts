// A README as GitHub shows it, with every address replaced by one that the site may use.

import Slugger from "github-slugger";
import type { Element, Root } from "hast";
import { toHtml } from "hast-util-to-html";
import { toString as textOf } from "hast-util-to-string";
import { h } from "hastscript";
import { SKIP, visit } from "unist-util-visit";
import { UNPRINTABLE } from "../../core/text/text";
import { EXTERNAL_LINK, html } from "../html";
import { fileAddress, imagePath, type LinkTarget, type ReadmeLocation, targetOfAddress } from "./addresses";
import { highlight, MAX_HIGHLIGHTED } from "./highlight";
import { ID_PREFIX, parseMarkdown } from "./parse";

/** By path in the repository: the address from the page of an image that was copied. */
type Copies = ReadonlyMap<string, string>;

export interface RenderedReadme {
  markup: string;
  /** The files that it shows as images. Those without a copy have become links. */
  imagePaths: string[];
}

function elementsIn(tree: Root | Element, tagName: RegExp): Element[] {
  const found: Element[] = [];
  visit(tree, "element", (element) => {
    if (tagName.test(element.tagName)) found.push(element);
  });
  return found;
}

/** Gives each heading GitHub's id for it, and returns all ids. No id stands twice. */
function assignIds(tree: Root): Set<string> {
  const [slugger, ids] = [new Slugger(), new Set<string>()];
  const claim = (id: unknown): string | undefined =>
    typeof id === "string" && !ids.has(id) && ids.add(id) ? id : undefined;
  const elements = elementsIn(tree, /./);
  for (const { properties } of elements) {
    properties.id = claim(properties.id ?? properties.name);
    properties.name = undefined;
  }
  for (const heading of elements.filter(({ tagName }) => /^h\d$/.test(tagName))) {
    const id = claim(ID_PREFIX + slugger.slug(textOf(heading)));
    if (!heading.properties.id) heading.properties.id = id;
    else if (id) heading.children.unshift(h("span", { id }));
  }
  return ids;
}

function outwardLink(target: LinkTarget | undefined, origin: ReadmeLocation): Element["properties"] {
  const file = target?.kind === "file" && fileAddress(origin, target.path)?.concat(target.suffix);
  const href = target?.kind === "elsewhere" ? target.url.href : file;
  return href ? { href, rel: EXTERNAL_LINK.split(" ") } : {};
}

function rewriteLinks(tree: Root, origin: ReadmeLocation, ids: ReadonlySet<string>): void {
  for (const link of elementsIn(tree, /^a$/)) {
    const { href, ...rest } = link.properties;
    const target = typeof href === "string" ? targetOfAddress(href, origin) : undefined;
    if (target?.kind === "fragment") {
      const id = [target.fragment, target.fragment.toLowerCase()]
        .flatMap((name) => [ID_PREFIX + name, name])
        .find((one) => ids.has(one));
      link.properties = { ...rest, href: `#${encodeURIComponent(id ?? "readme")}` };
    } else link.properties = { ...rest, ...outwardLink(target, origin) };
  }
}

function rewriteImages(tree: Root, origin: ReadmeLocation, copies: Copies): string[] {
  const linked = new Set(elementsIn(tree, /^a$/).flatMap((link) => elementsIn(link, /^img$/)));
  const images = elementsIn(tree, /^img$/).map((image) => {
    const target = targetOfAddress(`${image.properties.src ?? ""}`, origin);
    return { image, target, path: target && imagePath(target, origin) };
  });
  for (const { image, target, path = "" } of images) {
    const { src, alt = "", id } = image.properties;
    const theme = /#gh-(dark|light)-mode-only$/.exec(`${src}`)?.[1];
    if (copies.has(path)) {
      Object.assign(image.properties, { src: copies.get(path), alt, className: theme && [`${theme}-only`] });
      continue;
    }
    const link = linked.has(image) ? {} : outwardLink(target, origin);
    Object.assign(image, h(link.href ? "a.image" : "span.image", { id, ...link }, `${alt}`.trim() || "Image"));
  }
  return images.flatMap(({ path }) => path ?? []);
}

/** GitHub's alerts, such as `> [!NOTE]`. */
function markAlerts(tree: Root): void {
  for (const quote of elementsIn(tree, /^blockquote$/)) {
    const text = quote.children.find((child) => child.type === "element")?.children[0];
    if (text?.type !== "text") continue;
    const [mark, kind] = /^\[!(note|tip|important|warning|caution)\](?:\n|$)/i.exec(text.value) ?? [];
    if (!mark || !kind) continue;
    text.value = text.value.slice(mark.length);
    quote.properties.className = ["alert", kind.toLowerCase().concat("-alert")];
    quote.children.unshift(h("p", h("b", kind.toLowerCase())));
  }
}

function highlightCode(tree: Root): void {
  let left = MAX_HIGHLIGHTED;
  visit(tree, { type: "element", tagName: "pre" }, ({ children: [code] }) => {
    if (left > 0 && code?.type === "element" && code.tagName === "code") left -= highlight(code);
    return SKIP;
  });
}

export function renderReadme(written: string, origin: ReadmeLocation, copies: Copies): RenderedReadme {
  const text = written.replace(/\r\n?/g, "\n").replace(UNPRINTABLE, (found) => (/[\n\t]/.test(found) ? found : " "));
  if (!/\.(md|markdown)$/i.test(origin.path))
    return { markup: html`<pre>${text.replaceAll("\t", "    ")}</pre>`.markup, imagePaths: [] };
  const tree = parseMarkdown(text);
  rewriteLinks(tree, origin, assignIds(tree));
  const imagePaths = rewriteImages(tree, origin, copies);
  markAlerts(tree);
  highlightCode(tree);
  return { markup: toHtml(tree), imagePaths };
}
