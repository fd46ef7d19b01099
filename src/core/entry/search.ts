// This file also runs in the website's pages, so it imports nothing.

export interface Searchable {
  id: string;
  description: string;
  keywords: readonly string[];
  deprecated?: boolean;
  /** Qualified names of its API, with spaces between them. Only the website knows them. */
  symbols?: string;
}

export function searchWords(query: string): string[] {
  return query
    .toLowerCase()
    .split(/[\s,]+/)
    .map((word) => word.replace(/^@/, ""))
    .filter(Boolean);
}

function startsWord(text: string, word: string): boolean {
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) {
    if (!/[a-z0-9]/.test(text.charAt(at - 1))) return true;
  }
  return false;
}

/** The symbol that a word names, or else one whose own name starts with it. */
export function symbolNamed({ symbols }: Searchable, word: string): string | undefined {
  const wanted = `::${word.replace(/^::|\(\)$/g, "")}`;
  if (!symbols?.toLowerCase().includes(wanted.slice(2))) return undefined;
  const names = symbols.split(" ");
  const startsName = (name: string): boolean => new RegExp(`${wanted}\\w*$`, "i").test(`::${name}`);
  return (
    names.find((name) => `::${name}`.toLowerCase().endsWith(wanted)) ??
    (/^[\w:]{6,}$/.test(wanted) ? names.find(startsName) : undefined)
  );
}

/** What a word is worth in a field that it is not the whole of. */
interface Points {
  startsWord: number;
  within: number;
}

function scoreWord(item: Searchable, word: string): number {
  const name = item.id.slice(item.id.indexOf("/") + 1);
  const keywords = item.keywords.map((keyword) => keyword.toLowerCase());
  const description = item.description.toLowerCase();
  const score = (text: string, points: Points): number => {
    if (startsWord(text, word)) return points.startsWord;
    return text.includes(word) ? points.within : 0;
  };
  const inName = name === word || item.id === word ? 100 : score(name, { startsWord: 50, within: 20 });
  const inId = (): number => (item.id.startsWith(`${word}/`) ? 30 : score(item.id, { startsWord: 15, within: 5 }));
  const inKeywords = keywords.includes(word) ? 25 : score(keywords.join(" "), { startsWord: 10, within: 2 });
  return (
    (inName || inId()) +
    inKeywords +
    score(description, { startsWord: 12, within: 2 }) +
    (symbolNamed(item, word) ? 4 : 0)
  );
}

/** The items that have every word, in any order, best first. Ties keep the order they came in. */
export function search<T extends Searchable>(items: readonly T[], query: string): T[] {
  const words = searchWords(query);
  const ranked: { item: T; score: number }[] = [];
  for (const item of items) {
    const text = `${item.id} ${item.keywords.join(" ")} ${item.description}`.toLowerCase();
    if (!words.every((word) => text.includes(word) || symbolNamed(item, word))) continue;
    const score = words.reduce((sum, word) => sum + scoreWord(item, word), 1);
    ranked.push({ item, score: item.deprecated ? score / 10 : score });
  }
  return ranked.sort((a, b) => b.score - a.score).map(({ item }) => item);
}
