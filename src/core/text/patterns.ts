/** The text of a regular expression that matches any of these. The keys are there to name them. */
export function anyOf(parts: Readonly<Record<string, RegExp>>): string {
  return Object.values(parts)
    .map(({ source }) => source)
    .join("|");
}

/** Matches a text that is, from start to end, one of these. */
export function exactlyOneOf(parts: Readonly<Record<string, RegExp>>, flags?: string): RegExp {
  return new RegExp(`^(${anyOf(parts)})$`, flags);
}
