/** A telling phrase of each common licence. More specific ones come first. */
const PHRASES: [spdx: string, phrase: RegExp][] = [
  ["BSL-1.0", /boost software license/],
  ["Apache-2.0", /apache license,? version 2\.0/],
  ["MPL-2.0", /mozilla public license,? (version|v\.) 2\.0/],
  ["AGPL-3.0-only", /gnu affero general public license version 3/],
  ["LGPL-3.0-only", /gnu lesser general public license version 3/],
  ["LGPL-2.1-only", /gnu lesser general public license version 2\.1/],
  ["GPL-3.0-only", /gnu general public license version 3/],
  ["GPL-2.0-only", /gnu general public license version 2/],
  ["Unlicense", /free and unencumbered software released into the public domain/],
  ["CC0-1.0", /cc0 1\.0 universal/],
  ["Zlib", /altered source versions must be plainly marked/],
  ["BSD-3-Clause", /redistribution and use in source and binary forms.*endorse or promote/],
  ["BSD-2-Clause", /redistribution and use in source and binary forms/],
  ["ISC", /permission to use, copy, modify, and(\/or)? distribute this software for any purpose.*provided that/],
  ["MIT", /permission is hereby granted, free of charge|^(the )?mit license/],
];

/** The SPDX id of a licence text. Only its start is read, since licences mention each other further down. */
export function detectLicense(text: string): string | undefined {
  const start = text
    .slice(0, 2500)
    .toLowerCase()
    .replace(/[\s#*]+/g, " ")
    .trim();
  return /spdx-license-identifier: /.test(start)
    ? /SPDX-License-Identifier:\s*([\w.+-]+)/i.exec(text)?.[1]
    : PHRASES.find(([, phrase]) => phrase.test(start))?.[0];
}
