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

const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const WEEKDAY = `(?:${WEEKDAYS.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join("|")})`;

/** `2026-01-31`, `31.01.2026`, `01/31/2026` and `2026-01`. */
const IN_NUMBERS = String.raw`${YEAR}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]${YEAR}|${YEAR}-[01]\d`;
/** `January 31, 2026` and `31 Jan 2026`. */
const IN_ENGLISH = `(?:${MONTH} ${DAY}|${DAY}[ -]${MONTH}|${MONTH}),?[ -]${YEAR}`;
/** `31 janvier 2026`, `31. Januar 2026` and `31 de enero de 2026`. */
const IN_OTHER_WORDS = String.raw`(?<![\d.])\d\d?(?:er|\.)? (?:de )?[^\s\d]{3,12} (?:de )?${YEAR}`;
export const DATE = new RegExp(
  String.raw`\b(?:${WEEKDAY},? )?(?:${IN_NUMBERS}|${IN_ENGLISH}|${IN_OTHER_WORDS})\b`,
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

/** Where the samples leave the order of day and month open, it is ISO. */
function inNumbers(sample: string, samples: readonly string[], today: Day): string {
  const separator = /\D/.exec(sample)?.[0] ?? "-";
  const [year, month, day] = isoDate(today).split("-");
  if (/^\d{4}/.test(sample)) return [year, month, day].slice(0, sample.split(/\D/).length).join(separator);
  const isAboveTwelve = (at: number): boolean =>
    samples.some((one) => !/^\d{4}/.test(one) && Number(one.split(/\D/)[at]) > 12);
  if (isAboveTwelve(1)) return [month, day, year].join(separator);
  return isAboveTwelve(0) || separator === "." ? [day, month, year].join(separator) : isoDate(today);
}

function weekdayLike(sample: string, { year, month, day }: Day): string {
  const name = WEEKDAYS[new Date(year, month - 1, day).getDay()] ?? "";
  return sample.replace(/[a-z]+/i, (written) => name.slice(0, written.length === 3 ? 3 : undefined));
}

/** `dates` are the file's, newest first. A month in another language than English gives ISO. */
export function dateLike(dates: readonly string[], today: Day): string {
  const leadingWeekday = new RegExp(`^${WEEKDAY},? `, "i");
  const weekday = weekdayLike(leadingWeekday.exec(dates[0] ?? "")?.[0] ?? "", today);
  const samples = dates.map((date) => date.replace(leadingWeekday, ""));
  const [sample = ""] = samples;
  if (new RegExp(`^${IN_ENGLISH}$`, "i").test(sample)) return weekday + inWords(sample, samples, today);
  return weekday + (sample.includes(" ") ? isoDate(today) : inNumbers(sample, samples, today));
}
