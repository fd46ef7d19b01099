import { fail, type Place } from "../diagnostics/diagnostic";

export interface Encoding {
  charset: "utf-8" | "utf-16le" | "utf-16be";
  bom: boolean;
}

export const PLAIN_UTF8: Encoding = { charset: "utf-8", bom: false };

export function detectEncoding([first, second, third]: Uint8Array): Encoding {
  if (first === 0xef && second === 0xbb && third === 0xbf) return { charset: "utf-8", bom: true };
  if (first === 0xff && second === 0xfe) return { charset: "utf-16le", bom: true };
  if (first === 0xfe && second === 0xff) return { charset: "utf-16be", bom: true };
  // Our files start with an ASCII character, so a zero byte beside it can only be UTF-16.
  if (first && second === 0) return { charset: "utf-16le", bom: false };
  if (first === 0 && second) return { charset: "utf-16be", bom: false };
  return PLAIN_UTF8;
}

export function positionAt(text: string, offset: number): Place {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

function decodeAs({ charset }: Encoding, bytes: Uint8Array, options: { fatal?: boolean; stream?: boolean }): string {
  return new TextDecoder(charset as "utf-8", options).decode(bytes, options);
}

/** Bisects, because the decoder does not say where it stopped and U+FFFD may be in the text itself. */
function decodablePrefix(encoding: Encoding, bytes: Uint8Array): string {
  let [good, bad, text] = [0, bytes.length + 1, ""];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    try {
      text = decodeAs(encoding, bytes.subarray(0, middle), { fatal: true, stream: true });
      good = middle;
    } catch {
      bad = middle;
    }
  }
  return text;
}

export function decodeText(bytes: Uint8Array, file: string): { text: string; encoding: Encoding } {
  const encoding = detectEncoding(bytes);
  try {
    return { text: decodeAs(encoding, bytes, { fatal: true }), encoding };
  } catch {
    const prefix = decodablePrefix(encoding, bytes);
    const message = `The bytes here are not valid ${encoding.charset.toUpperCase()}.`;
    return fail("json-encoding", message, "Save the file as UTF-8.", { file, ...positionAt(prefix, prefix.length) });
  }
}

/** For text where a stray byte does no harm, such as a comment in a header. */
export function decodeLeniently(bytes: Uint8Array): string {
  return decodeAs(detectEncoding(bytes), bytes, {});
}

export function encodeText(text: string, { charset, bom }: Encoding): Uint8Array {
  const bytes = Buffer.from(bom ? `\ufeff${text}` : text, charset === "utf-8" ? "utf8" : "utf16le");
  return charset === "utf-16be" ? bytes.swap16() : bytes;
}
