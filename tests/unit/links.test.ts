import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import Slugger from "github-slugger";
import { fromParse5 } from "hast-util-from-parse5";
import { toString as textOf } from "hast-util-to-string";
import { parseFragment } from "parse5";
import { visit } from "unist-util-visit";
import { ROOT } from "../../.github/scripts/compile";
import { readText } from "../support/world";

const pages = ["*.md", "docs/**/*.md", ".github/**/*.md", "src/**/*.md"].flatMap((pattern) => [
  ...new Bun.Glob(pattern).scanSync({ cwd: ROOT, dot: true }),
]);

/** The page is rendered, so that a code block gives no link or heading. Anchors are made as GitHub makes them. */
function linksAndAnchors(path) {
  const [links, anchors, slugger] = [[], [], new Slugger()];
  visit(fromParse5(parseFragment(Bun.markdown.html(readText(path)))), "element", (element) => {
    const address = element.properties.href ?? element.properties.src;
    if (address && !URL.canParse(address)) links.push(address);
    if (/^h[1-6]$/.test(element.tagName)) anchors.push(slugger.slug(textOf(element)));
  });
  return { links, anchors };
}

const parsed = new Map(pages.map((page) => [join(ROOT, page), linksAndAnchors(join(ROOT, page))]));

function resolves(page, link) {
  const [path, anchor] = link.split("#").map(decodeURIComponent);
  const target = path ? join(ROOT, dirname(page), path) : join(ROOT, page);
  return existsSync(target) && (!anchor || parsed.get(target)?.anchors.includes(anchor));
}

test("every relative link in the Markdown files leads to a file, and to a heading if it names one", () => {
  const links = pages.flatMap((page) => parsed.get(join(ROOT, page)).links.map((link) => [page, link]));
  expect(links.length).toBeGreaterThan(200);
  expect(links.filter(([page, link]) => !resolves(page, link))).toEqual([]);
});
