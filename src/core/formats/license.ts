// Tells licences by their text, and licence files by their names.

import parseSpdx from "spdx-expression-parse";
import { anyOf } from "../text/patterns";

const BSD = "redistribution and use in source and binary forms";
const MIT = "permission is hereby granted,? free of charge,? to any person obtaining";
const ISC = "permission to use, copy, modify,? and(?:/or)? distribute this software for any purpose";

/** The words that each licence starts with. Of those that start alike, the more specific one comes first. */
const TEXTS = Object.entries({
  "BSL-1.0": "boost software license|permission is hereby granted, free of charge, to any person or organization",
  "Apache-2.0": "apache license,? (?:version |v)?2\\.0",
  "MPL-2.0": "mozilla public license,? (?:version|v\\.) 2\\.0",
  "EPL-2.0": "eclipse public license,? (?:- )?(?:version|v\\.?) ?2\\.0",
  "AGPL-3.0-only": gnu("affero general", "3"),
  "LGPL-3.0-only": gnu("lesser general", "3"),
  "LGPL-2.1-only": gnu("lesser general", "2\\.1"),
  "LGPL-2.0-only": gnu("library general", "2"),
  "GPL-3.0-only": gnu("general", "3"),
  "GPL-2.0-only": gnu("general", "2"),
  Unlicense: "free and unencumbered software released into the public domain",
  "CC0-1.0": "cc0 1\\.0 universal",
  WTFPL: "do what the fuck you want to public license",
  "libpng-2.0": "png reference library license version 2",
  NCSA: "permission is hereby granted.{0,160}to deal with the software",
  Zlib: "permission is granted to anyone to use this software for any purpose.{0,600}altered source versions",
  "BSD-4-Clause": `${BSD}(?:(?!this software is provided).){0,900}all advertising materials`,
  "BSD-3-Clause": `${BSD}(?:(?!this software is provided).){0,1000}endorse or promote`,
  "BSD-2-Clause": BSD,
  curl: `${ISC}.{0,450}noninfringement of third party rights`,
  ISC: `${ISC}.{0,60}provided that`,
  "0BSD": `${ISC} with or without fee is hereby granted\\.`,
  "MIT-0": `${MIT}.{0,400}furnished to do so\\. the software is provided`,
  JSON: `${MIT}.{0,650}shall be used for good, not evil`,
  MIT,
}).map(([id, pattern]) => ({ id, pattern: new RegExp(pattern) }));

/** A GNU licence's title, or the notice that refers to it. */
function gnu(kind: string, version: string): string {
  return `gnu ${kind} public license,? (?:\\(\\w+\\),? )?(?:as published by the free software foundation[,;] )?(?:either )?version ${version}`;
}

/** How a sentence names a licence without quoting it. */
const NAMES = Object.entries({
  MIT: /\bmit\b(?!-0)/,
  "Apache-2.0": /\bapache[- ](?:license,? )?(?:version |v)?2/,
  "BSL-1.0": /\bboost (?:software )?licen[cs]e|\bbsl-1\.0/,
  "BSD-3-Clause": /\bbsd[- ]3|\b(?:3|three)-clause bsd|\bnew bsd/,
  "BSD-2-Clause": /\bbsd[- ]2|\b(?:2|two)-clause bsd|\bsimplified bsd/,
  "MPL-2.0": /\bmpl[- ]?v?2/,
  ISC: /\bisc licen[cs]e/,
  Zlib: /\bzlib(?:\/libpng)? licen[cs]e/,
  Unlicense: /\bunlicense\b/,
  "CC0-1.0": /\bcc0\b/,
}).map(([id, pattern]) => ({ id, pattern }));

/** These are long, and mention other licences. */
const LONG_TEXT = /GPL|^[ME]PL/;
const CHOICE = new RegExp(
  anyOf({
    severalLicences: /\b(?:dual|triple|multi)[- ]?licen[cs]/,
    chooseWhichever: /\bchoose whichever/,
    eitherOf: /\b(?:under|of) (?:either|your choice)/,
    atYourOption: /\bat your (?:option|choice)(?!\)? any later)/,
    underOneOr: /\bunder\b[^.]{0,60}licen[cs]e,? or\b/,
  }),
);
const MAX_TEXT_LENGTH = 60_000;
export const MAX_EXPRESSION_LENGTH = 200;

export function isSpdx(expression: string): boolean {
  try {
    return expression.length <= MAX_EXPRESSION_LENGTH && Boolean(parseSpdx(expression));
  } catch {
    return false;
  }
}

/** In lower case and on one line, without the marks of comments and Markdown. */
function plainText(text: string): string {
  return text
    .slice(0, MAX_TEXT_LENGTH)
    .toLowerCase()
    .replace(/(?:[\s#*>;_`]|\/\/)+/g, (gap) => (gap.startsWith(";") ? "; " : " "))
    .trim();
}

/** In the order of the text. */
function matchesIn(text: string, licenses: typeof TEXTS): { id: string; at: number }[] {
  const found = licenses.map(({ id, pattern }) => ({ id, at: text.search(pattern) })).filter(({ at }) => at >= 0);
  return found.filter(({ at }, index) => found.findIndex((one) => one.at === at) === index).sort((a, b) => a.at - b.at);
}

/** Whether the text lets its reader choose among licences. */
export function offersChoice(text: string): boolean {
  return CHOICE.test(plainText(text));
}

function withAdditions(id: string, text: string): string {
  if (id === "Apache-2.0" && text.includes("llvm exceptions to the apache")) return `${id} WITH LLVM-exception`;
  // The full text has these words too, in the sample notice at its end.
  return /any later version/.test(text.slice(0, 1000)) ? id.replace(/-only$/, "-or-later") : id;
}

/** The SPDX expression of a licence text. Licences after the first are those of bundled code, unless it offers a choice. */
export function detectLicense(text: string): string | undefined {
  const tag = /SPDX-License-Identifier:[ \t]*([\w.+() -]+)/i.exec(text.slice(0, 2500))?.[1]?.replace(/[ -]+$/, "");
  if (tag && isSpdx(tag)) return tag;
  const plain = plainText(text);
  const [first, ...others] = matchesIn(plain, TEXTS);
  if (!first) return licenseNamedIn(plain.slice(0, 300));
  const hasChoice = !LONG_TEXT.test(first.id) && CHOICE.test(plain.slice(0, Math.max(first.at, 300)));
  const offered = hasChoice ? [first, ...others] : [first];
  return offered.map(({ id }) => withAdditions(id, plain)).join(" OR ");
}

/** The licence that a sentence or two name. Undefined for several, unless they are a choice. */
export function licenseNamedIn(text: string): string | undefined {
  const plain = plainText(text);
  const ids = matchesIn(plain, NAMES).map(({ id }) => id);
  return ids.length === 1 || (ids.length > 1 && CHOICE.test(plain)) ? ids.join(" OR ") : undefined;
}

const LICENSE_NAME = /^(?:[\w.]{1,20}[-_.])?(?:(?:un)?licen[cs]e|copying|copyright)/i;
const CODE_FILE = /\.(?:[ch](?:pp|xx)?|cc|py|sh|js|json|ya?ml|cmake|in|tpl|spdx)$/i;

/** Whether a file, by its path from the root, holds the package's licence. */
export function isLicenseFile(path: string): boolean {
  const name = path.replace(/^(?:docs?|\.github)\//i, "");
  return (
    /^licen[cs]es?\/[^/]+$/i.test(path) || (!name.includes("/") && LICENSE_NAME.test(name) && !CODE_FILE.test(name))
  );
}
