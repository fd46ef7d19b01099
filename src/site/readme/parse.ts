// From untrusted Markdown to a tree that holds only what is on the allow-list.

import type { Root } from "hast";
import { fromParse5 } from "hast-util-from-parse5";
import { type Schema, sanitize } from "hast-util-sanitize";
import { defaultTreeAdapter, parseFragment } from "parse5";
import { fail } from "../../core/diagnostics/diagnostic";
import { LIMITS } from "../../core/limits";

/** Before every id of a README, as on GitHub, so that none is one of the page's. */
export const ID_PREFIX = "user-content-";

const SIZE = /^\d{1,4}(%|px)?$/;
const SPAN = /^\d\d?$/;

const ALLOWED: Schema = {
  tagNames: `a b blockquote br code dd del details div dl dt em h1 h2 h3 h4 h5 h6 hr i img input ins kbd li ol p pre q
    s samp span strike strong sub summary sup table tbody td tfoot th thead tr tt ul var`.split(/\s+/),
  attributes: {
    "*": ["id", "title", ["align", "left", "center", "right"]],
    a: ["href", "name"],
    code: [["className", /^language-./]],
    details: ["open"],
    img: ["src", "alt", ["width", SIZE], ["height", SIZE]],
    input: ["checked", ["type", "checkbox"]],
    li: [["className", "task-list-item"]],
    ol: ["start"],
    td: [
      ["colSpan", SPAN],
      ["rowSpan", SPAN],
    ],
    th: [
      ["colSpan", SPAN],
      ["rowSpan", SPAN],
    ],
  },
  required: { input: { type: "checkbox", disabled: true } },
  clobber: ["id", "name"],
  clobberPrefix: ID_PREFIX,
  // Addresses are judged in addresses.ts, which replaces every one.
  protocols: {},
  strip: ["script", "style", "svg", "math", "template", "noscript"],
};

/** HTML's parsing rules take quadratic time on deep nesting, and can make many elements from a few tags. */
function parseWithinLimits(markup: string): Root {
  let [depth, elements] = [0, 0];
  const treeAdapter: typeof defaultTreeAdapter = {
    ...defaultTreeAdapter,
    onItemPush() {
      if (++depth > LIMITS.readmeDepth || ++elements > LIMITS.readmeElements)
        fail(
          "limit-exceeded",
          "The README has too many or too deeply nested elements.",
          "Its author has to simplify it.",
        );
    },
    onItemPop() {
      depth--;
    },
  };
  return fromParse5(parseFragment(markup, { treeAdapter })) as Root;
}

export function parseMarkdown(markdown: string): Root {
  const markup = Bun.markdown.html(markdown, { autolinks: true, tagFilter: true });
  return sanitize(parseWithinLimits(markup), ALLOWED) as Root;
}
