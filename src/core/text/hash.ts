/** SHA-256, in hex. */
export function hashOf(content: Uint8Array | string): string {
  return Bun.SHA256.hash(content, "hex");
}

/** 16 hex digits that stand for a value in the name of a file or folder. */
export function shortHashOf(value: unknown): string {
  return hashOf(JSON.stringify(value)).slice(0, 16);
}
