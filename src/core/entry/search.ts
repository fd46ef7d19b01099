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
  if (!symbols) return undefined;
  const wanted = `::${word.replace(/^::|\(\)$/g, "")}`;
  if (!symbols.toLowerCase().includes(wanted.slice(2))) return undefined;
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

/** An item's text in lower case. */
interface Fields {
  id: string;
  keywords: string[];
  allKeywords: string;
  description: string;
}

function fieldsOf(item: Searchable): Fields {
  const keywords = item.keywords.map((keyword) => keyword.toLowerCase());
  const description = item.description.toLowerCase();
  return { id: item.id.toLowerCase(), keywords, allKeywords: keywords.join(" "), description };
}

function scoreText(text: string, word: string, points: Points): number {
  if (!text.includes(word)) return 0;
  return startsWord(text, word) ? points.startsWord : points.within;
}

function scoreId(id: string, word: string): number {
  if (!id.includes(word)) return 0;
  const name = id.slice(id.indexOf("/") + 1);
  if (name === word || id === word) return 100;
  if (name.includes(word)) return scoreText(name, word, { startsWord: 50, within: 20 });
  return id.startsWith(`${word}/`) ? 30 : scoreText(id, word, { startsWord: 15, within: 5 });
}

/** Zero where the item lacks the word. */
function scoreWord(item: Searchable, { id, keywords, allKeywords, description }: Fields, word: string): number {
  return (
    scoreId(id, word) +
    (keywords.includes(word) ? 25 : scoreText(allKeywords, word, { startsWord: 10, within: 2 })) +
    scoreText(description, word, { startsWord: 12, within: 2 }) +
    (symbolNamed(item, word) ? 4 : 0)
  );
}

/** The items that have every word, in any order, best first. Ties keep the order they came in. */
export function search<T extends Searchable>(items: readonly T[], query: string): T[] {
  const words = searchWords(query);
  const ranked: { item: T; score: number }[] = [];
  for (const item of items) {
    const fields = fieldsOf(item);
    const scores = words.map((word) => scoreWord(item, fields, word));
    if (scores.includes(0)) continue;
    const score = scores.reduce((sum, points) => sum + points, 1);
    ranked.push({ item, score: item.deprecated ? score / 10 : score });
  }
  return ranked.sort((a, b) => b.score - a.score).map(({ item }) => item);
}
