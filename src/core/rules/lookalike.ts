import type { Summary } from "../entry/catalog";
import { splitId } from "../formats/id";
import { ownerOf } from "../formats/repo-url";
import { typoDistance } from "../text/text";

const CONFUSABLE: Record<string, string> = { rn: "m", vv: "w", cl: "d", "0": "o", "1": "l", i: "l", "5": "s" };

/** What is left of a name at a glance: no separators, and one letter for those that look alike. */
function skeleton(text: string): string {
  return text
    .replace(/[-_./]/g, "")
    .replace(/[015i]/g, (character) => CONFUSABLE[character] ?? character)
    .replace(/rn|vv|cl/g, (pair) => CONFUSABLE[pair] ?? pair);
}

interface ComparableId {
  id: string;
  namespace: string;
  skeletons: { id: string; namespace: string; name: string };
}

function comparableId(id: string): ComparableId {
  const { namespace, name } = splitId(id);
  return { id, namespace, skeletons: { id: skeleton(id), namespace: skeleton(namespace), name: skeleton(name) } };
}

/** Short namespaces are close to many others by chance, so they must match in the package's name as well. */
function looksLike(a: ComparableId, b: ComparableId, isNewNamespace: boolean): boolean {
  if (a.skeletons.id === b.skeletons.id) return true;
  const sameName = a.skeletons.name === b.skeletons.name;
  // A namespace that is in use has been let in, so only a package's name can make it look like another now.
  if (!sameName && !isNewNamespace) return false;
  const allowed = Number(b.namespace.length >= 5) + Number(sameName);
  const isClose = (x: string, y: string): boolean =>
    Math.abs(x.length - y.length) <= allowed && typoDistance(x, y) <= allowed;
  return isClose(a.namespace, b.namespace) || isClose(a.skeletons.namespace, b.skeletons.namespace);
}

const comparableIds = new WeakMap<Summary, ComparableId>();

/** The id, in another namespace and of another owner, that a new one could be taken for. */
export function findLookalike(
  id: string,
  owner: string,
  others: readonly Summary[],
  isNewNamespace: boolean,
): string | undefined {
  const ours = comparableId(id);
  return others.find((other) => {
    const theirs = comparableIds.get(other) ?? comparableId(other.id);
    comparableIds.set(other, theirs);
    return (
      theirs.namespace !== ours.namespace && looksLike(ours, theirs, isNewNamespace) && ownerOf(other.repo) !== owner
    );
  })?.id;
}
