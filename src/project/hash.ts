import { hashOf } from "../core/text/hash";

function withLineEnds(content: Uint8Array, end: string): Buffer {
  return Buffer.from(Buffer.from(content).toString("latin1").replace(/\r?\n/g, end), "latin1");
}

/** For a file whose line ends git may convert in a clone. */
export function hashOfText(content: Uint8Array): string {
  return hashOf(withLineEnds(content, "\n"));
}

/** The same for CMake, which can only hash a file as it is: each hash that the file may have in a clone. */
export function hashesInClones(content: Uint8Array): string[] {
  return [...new Set([hashOfText(content), hashOf(withLineEnds(content, "\r\n")), hashOf(content)])];
}
