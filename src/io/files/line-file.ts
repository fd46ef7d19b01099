import { closeSync, existsSync, fstatSync, openSync, readSync } from "node:fs";

const NEWLINE = 10;

/** Reads lines through one small buffer. Touching fresh memory for a whole file costs more than searching it. */
export class LineFile implements Disposable {
  private buffer = Buffer.allocUnsafe(1 << 16);
  private position = 0;

  private constructor(private readonly file: number) {}

  static open(path: string): LineFile | undefined {
    return existsSync(path) ? new LineFile(openSync(path, "r")) : undefined;
  }

  get bytesLeft(): number {
    return fstatSync(this.file).size - this.position;
  }

  /** As many whole lines from the position on as fit the buffer. Empty only at the end. */
  private peek(): Buffer {
    const bytes = this.buffer.subarray(0, readSync(this.file, this.buffer, 0, this.buffer.length, this.position));
    const end = bytes.lastIndexOf(NEWLINE) + 1;
    if (end > 0 || bytes.length < this.buffer.length) return bytes.subarray(0, end);
    this.buffer = Buffer.allocUnsafe(this.buffer.length * 2);
    return this.peek();
  }

  nextLine(): string {
    const lines = this.peek();
    const end = lines.indexOf(NEWLINE);
    this.position += end + 1;
    return lines.toString("utf8", 0, Math.max(end, 0));
  }

  /** The remaining lines that hold every one of the words. */
  *linesWith(words: readonly string[]): Iterable<string> {
    const longest = Buffer.from(words.reduce((a, b) => (b.length > a.length ? b : a), ""));
    for (let lines = this.peek(); lines.length > 0; lines = this.peek()) {
      this.position += lines.length;
      for (let at = lines.indexOf(longest); at >= 0 && at < lines.length; ) {
        const end = lines.indexOf(NEWLINE, at);
        const line = lines.toString("utf8", at > 0 ? lines.lastIndexOf(NEWLINE, at - 1) + 1 : 0, end);
        if (words.every((word) => line.includes(word))) yield line;
        at = lines.indexOf(longest, end + 1);
      }
    }
  }

  [Symbol.dispose](): void {
    closeSync(this.file);
  }
}
