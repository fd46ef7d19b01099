// Limits how much text expanding macros may produce. It counts characters and not time, so that every machine
// gives the same API.

import { LIMITS } from "../../../core/limits";

export class OverBudget extends Error {}

export class Budget {
  spent = 0;

  constructor(private readonly characters: number) {}

  get isUsedUp(): boolean {
    return this.spent > this.characters;
  }

  /** Call before the text is made or read. */
  spend(characters: number): void {
    this.spent += characters;
    if (this.isUsedUp) throw new OverBudget();
  }
}

export function headerBudget(sourceLength: number): Budget {
  return new Budget(LIMITS.expandedHeaderBytes + LIMITS.expansionFactor * sourceLength);
}

/** Many small headers must not each get all of a header's budget. */
export function packageBudget(sourceLength: number): Budget {
  return new Budget(LIMITS.allExpandedHeadersBytes + LIMITS.expansionFactor * sourceLength);
}
