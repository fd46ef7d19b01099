import { matching } from "../json/shape";

const NAMESPACE = /^[a-z0-9][a-z0-9-]{0,63}$/;
const NAME = /^[a-z0-9][a-z0-9._-]{0,63}$/;

export const Namespace = matching(NAMESPACE, "must be 1 to 64 of a-z, 0-9 and -, and start with a letter or digit");
export const Name = matching(NAME, "must be 1 to 64 of a-z, 0-9 and . _ -, and start with a letter or digit");

/** The vix CLI publishes no name that ends with a dot or has two in a row, and git takes none in a branch. */
export const NewName = matching(
  new RegExp(`^(?!.*\\.(\\.|$))${NAME.source.slice(1)}`),
  "must be 1 to 64 of a-z, 0-9 and . _ -, start with a letter or digit, and have dots only between other characters",
);

export interface IdParts {
  namespace: string;
  name: string;
}

export function idOf({ namespace, name }: IdParts): string {
  return `${namespace}/${name}`;
}

export function splitId(id: string): IdParts {
  const slash = id.indexOf("/");
  return { namespace: id.slice(0, Math.max(slash, 0)), name: id.slice(slash + 1) };
}

export function isId(text: string): boolean {
  const { namespace, name } = splitId(text);
  return NAMESPACE.test(namespace) && NAME.test(name);
}

/** Reads an id as people write it: in any case, with or without a leading `@`. */
export function parseId(text: string): string | undefined {
  const id = text.trim().replace(/^@/, "").toLowerCase();
  return isId(id) ? id : undefined;
}

export interface Spec {
  id: string;
  range?: string;
}

/** Splits `ns/name@range`, checking neither part. */
export function splitSpec(spec: string): Spec {
  const text = spec.trim();
  const at = text.indexOf("@", 1);
  return at < 0 ? { id: text } : { id: text.slice(0, at), range: text.slice(at + 1) };
}

/** The id as one file or folder name. A namespace has no dot, so this is unambiguous. */
export function flatId(id: string): string {
  return id.replace("/", ".");
}

export function entryPath(id: string): string {
  return `index/${flatId(id)}.json`;
}

export function isEntryPath(path: string): boolean {
  return path.startsWith("index/") && path.endsWith(".json");
}
