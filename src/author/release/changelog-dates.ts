// Writes today's date as a changelog's other headings have theirs.

export interface Day {
  year: number;
  month: number;
  day: number;
}

const MONTHS = "January February March April May June July August September October November December".split(" ");
const MONTH = String.raw`(?:${MONTHS.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join("|")})\.?`;
const DAY = String.raw`\d\d?(?:st|nd|rd|th)?`;
const YEAR = String.raw`(?:19|20)\d\d`;

/** `2026-01-31`, `31.01.2026`, `01/31/2026`, `January 31, 2026` and `31 Jan 2026`. */
export const DATE = new RegExp(
  String.raw`\b(?:${YEAR}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]${YEAR}|(?:${MONTH} ${DAY}|${DAY}[ -]${MONTH}|${MONTH}),?[ -]${YEAR})\b`,
  "i",
);

function twoDigits(number: number): string {
  return `${number}`.padStart(2, "0");
}

export function isoDate({ year, month, day }: Day): string {
  return `${year}-${twoDigits(month)}-${twoDigits(day)}`;
}

function ordinal(day: number): string {
  return `${day}${(day < 10 || day > 20 ? ["th", "st", "nd", "rd"][day % 10] : undefined) ?? "th"}`;
}

function inWords(sample: string, samples: readonly string[], { year, month, day }: Day): string {
  const words = samples.flatMap((one) => new RegExp(MONTH, "i").exec(one)?.[0].replace(".", "") ?? []);
  // "May" is both forms.
  const isShort = words.find((word) => !/^may$/i.test(word))?.length === 3;
  const name = (MONTHS[month - 1] ?? "").slice(0, isShort ? 3 : undefined);
  return sample.replace(/\d{4}|\d\d?(st|nd|rd|th)?|[a-z]+/gi, (part, suffix) => {
    if (/^[a-z]/i.test(part)) return name;
    if (/^\d{4}/.test(part)) return `${year}`;
    if (suffix) return ordinal(day);
    return part.startsWith("0") ? twoDigits(day) : `${day}`;
  });
}

/** `samples` are the file's dates, newest first. Where they leave the order of day and month open, it is ISO. */
export function dateLike(samples: readonly string[], today: Day): string {
  const [sample = ""] = samples;
  if (/[a-z]/i.test(sample)) return inWords(sample, samples, today);
  const separator = /\D/.exec(sample)?.[0] ?? "-";
  const [year, month, day] = isoDate(today).split("-");
  if (/^\d{4}/.test(sample)) return [year, month, day].join(separator);
  const isAboveTwelve = (at: number): boolean =>
    samples.some((one) => !/^\d{4}/.test(one) && Number(one.split(/\D/)[at]) > 12);
  if (isAboveTwelve(1)) return [month, day, year].join(separator);
  return isAboveTwelve(0) || separator === "." ? [day, month, year].join(separator) : isoDate(today);
}
