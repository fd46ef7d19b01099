import type { Element } from "hast";
import { toString as textOf } from "hast-util-to-string";
import bash from "highlight.js/lib/languages/bash";
import cmake from "highlight.js/lib/languages/cmake";
import cpp from "highlight.js/lib/languages/cpp";
import json from "highlight.js/lib/languages/json";
import { createLowlight } from "lowlight";

const lowlight = createLowlight({ bash, cmake, cpp, json });
lowlight.registerAlias({ cpp: ["c"], bash: ["shell"] });

// The grammars are regular expressions, some of which are slow on long input. What is past these stays plain.
const MAX_BLOCK_LENGTH = 8000;
const MAX_LINE_LENGTH = 400;
export const MAX_HIGHLIGHTED = 100_000;

/** Colours a `<code>` by its language, and returns how many characters that took. */
export function highlight(code: Element): number {
  const language = `${code.properties.className ?? ""}`.replace("language-", "").toLowerCase();
  const text = textOf(code);
  const isShort = text.length <= MAX_BLOCK_LENGTH && text.split("\n").every(({ length }) => length <= MAX_LINE_LENGTH);
  if (!isShort || !lowlight.registered(language)) return 0;
  code.children = lowlight.highlight(language, text).children as Element["children"];
  return text.length;
}
