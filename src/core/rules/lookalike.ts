import { splitId } from "../formats/id";
import { slips } from "../text/text";

const CONFUSABLE: Record<string, string> = { rn: "m", vv: "w", cl: "d", "0": "o", "1": "l", i: "l", "5": "s" };

/** What is left of a name at a glance: no separators, and one letter for those that look alike. */
function skeleton(text: string): string {
  return text
    .replace(/[-_./]/g, "")
    .replace(/[015i]/g, (character) => CONFUSABLE[character] ?? character)
    .replace(/rn|vv|cl/g, (pair) => CONFUSABLE[pair] ?? pair);
}

/** Short namespaces are close to many others by chance, so they must match in the package's name as well. */
export function looksLike(id: string, other: string): boolean {
  if (skeleton(id) === skeleton(other)) return true;
  const [a, b] = [splitId(id), splitId(other)];
  const apart = Math.min(slips(a.namespace, b.namespace), slips(skeleton(a.namespace), skeleton(b.namespace)));
  const allowed = (b.namespace.length >= 5 ? 1 : 0) + (skeleton(a.name) === skeleton(b.name) ? 1 : 0);
  return apart <= allowed;
}
