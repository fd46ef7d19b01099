import { TooComplex } from "./condition";
import type { Command } from "./syntax";

// One step can copy a long value or make many items, so what the reader handles is counted by its size as well.
// A character counts as a byte.

const MAX_BYTES = 64 * 1024 * 1024;
/** What a word, a list item or one possible value of a variable costs beyond its text. */
const ITEM_BYTES = 32;
/** About what a parsed command and each of its arguments take in memory. */
const PARSED_BYTES = { command: 512, argument: 64 };
/** What a fact costs beyond its text. It is kept, and each later use of the description goes over it again. */
const FACT_BYTES = 2048;

export class ByteBudget {
  private left = MAX_BYTES;

  spend(bytes: number): void {
    this.left -= bytes;
    if (this.left < 0) throw new TooComplex();
  }

  spendOnItem(text = ""): void {
    this.spend(ITEM_BYTES + text.length);
  }

  spendOnItems(texts: readonly string[]): void {
    for (const text of texts) this.spendOnItem(text);
  }

  spendOnParsed({ args }: Command): void {
    this.spend(PARSED_BYTES.command + args.length * PARSED_BYTES.argument);
  }

  spendOnFact(texts: readonly string[]): void {
    this.spend(FACT_BYTES);
    this.spendOnItems(texts);
  }
}
