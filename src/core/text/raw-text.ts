// Text that need not be UTF-8, such as a file's name. Each invalid byte is kept as a lone surrogate.

const STRAY_BASE = 0xdc00;

export function decodeRaw(bytes: Buffer): string {
  const text = bytes.toString();
  if (!text.includes("\ufffd")) return text;
  const sequences = /[\xc2-\xf4][\x80-\xbf]{1,3}|[\x80-\xff]/g;
  return bytes.toString("latin1").replace(sequences, (run) => {
    const part = Buffer.from(run, "latin1");
    const isValid = Buffer.from(part.toString()).equals(part);
    return isValid ? part.toString() : String.fromCharCode(...Array.from(part, (byte) => STRAY_BASE + byte));
  });
}

export function encodeRaw(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const bytesOf = (character: string): Buffer =>
    character.isWellFormed() ? Buffer.from(character) : Buffer.of(character.charCodeAt(0) - STRAY_BASE);
  return Buffer.concat(Array.from(text, bytesOf));
}

/** A file's path as the file system takes it. `path.join` would lose its stray bytes. */
export function rawPath(folder: string, file: string): string | Buffer {
  return file.isWellFormed() ? `${folder}/${file}` : encodeRaw(`${folder}/${file}`);
}
