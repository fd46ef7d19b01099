/** A value of the manifest, and where it was read, such as `README.md` or `the tag v1.2.0`. */
export interface Sourced<T = string> {
  value: T;
  source: string;
}

export function sourced<T>(value: T | undefined, source: string): Sourced<T> | undefined {
  return value ? { value, source } : undefined;
}
