import type { Location } from "./syntax";

// A script is read without being run, so some of its tests cannot be answered. These are its questions, and a condition
// is an ordered binary decision diagram over them.

/** What only configuring can answer. */
export type Question =
  | { kind: "target"; name: string }
  /** The words of an `if`, over variables that describe the platform or hold the result of a search. */
  | { kind: "test"; words: string[] }
  /** Whether skipped code has changed what the script relies on. The answer is no where none of that code runs. */
  | { kind: "changed-unseen" }
  | { kind: "unreadable"; at: Location; serial?: number };

export interface DecisionNode {
  question: Question;
  yes: Condition;
  no: Condition;
  /** Questions are asked in this order, so that equal conditions are the same object. */
  rank: number;
  serial: number;
}

export type Condition = boolean | DecisionNode;

/** Thrown when a script takes far more work than any real one does. */
export class TooComplex extends Error {}

const MAX_STEPS = 400_000;
const MAX_QUESTIONS = 1000;
const MAX_VISITS = 256;

function keyOf(condition: Condition): number | boolean {
  return typeof condition === "boolean" ? condition : condition.serial;
}

/** Builds the conditions of one script, and keeps count of all the work done on it. */
export class Logic {
  private readonly ranks = new Map<string, number>();
  private readonly nodes = new Map<string, DecisionNode>();
  private readonly choices = new Map<string, Condition>();
  private steps = 0;

  spend(steps = 1): void {
    this.steps += steps;
    if (this.steps > MAX_STEPS || this.ranks.size > MAX_QUESTIONS) throw new TooComplex();
  }

  ask(question: Question): Condition {
    const key = JSON.stringify(question);
    const rank = this.ranks.get(key) ?? this.ranks.size;
    this.ranks.set(key, rank);
    return this.branch({ question, rank }, true, false);
  }

  and(a: Condition, b: Condition): Condition {
    return this.choose(a, b, false);
  }

  or(a: Condition, b: Condition): Condition {
    return this.choose(a, true, b);
  }

  any(conditions: readonly Condition[]): Condition {
    return conditions.reduce<Condition>((sum, one) => this.or(sum, one), false);
  }

  not(a: Condition): Condition {
    return this.choose(a, false, true);
  }

  private branch(
    { question, rank }: Pick<DecisionNode, "question" | "rank">,
    yes: Condition,
    no: Condition,
  ): Condition {
    if (yes === no) return yes;
    const key = `${rank} ${keyOf(yes)} ${keyOf(no)}`;
    const node = this.nodes.get(key) ?? { question, rank, yes, no, serial: this.nodes.size };
    this.nodes.set(key, node);
    return node;
  }

  choose(test: Condition, then: Condition, otherwise: Condition): Condition {
    if (typeof test === "boolean") return test ? then : otherwise;
    if (then === otherwise) return then;
    const key = `${test.serial} ${keyOf(then)} ${keyOf(otherwise)}`;
    const known = this.choices.get(key);
    if (known !== undefined) return known;
    this.spend();
    let first = test;
    for (const other of [then, otherwise]) if (typeof other !== "boolean" && other.rank < first.rank) first = other;
    const given = (answer: "yes" | "no"): Condition => {
      const narrow = (one: Condition): Condition =>
        typeof one !== "boolean" && one.rank === first.rank ? one[answer] : one;
      return this.choose(narrow(test), narrow(then), narrow(otherwise));
    };
    const result = this.branch(first, given("yes"), given("no"));
    this.choices.set(key, result);
    return result;
  }
}

/** Answers some questions, and leaves the rest open with undefined. */
type Answers = (question: Question) => boolean | undefined;

/**
 * True or false where these answers decide the condition. Undefined where it still depends on other questions, or where
 * too many would have to be looked at to tell.
 */
export function decide(condition: Condition, answers: Answers): boolean | undefined {
  const decided = new Map<DecisionNode, boolean | undefined>();
  let visits = 0;
  const visit = (one: Condition): boolean | undefined => {
    if (typeof one === "boolean") return one;
    if (!decided.has(one)) {
      if (++visits > MAX_VISITS) return undefined;
      const answer = answers(one.question);
      const outcome = visit(answer === false ? one.no : one.yes);
      const isOpen = answer === undefined && outcome !== undefined && outcome !== visit(one.no);
      decided.set(one, isOpen ? undefined : outcome);
    }
    return decided.get(one);
  };
  return visit(condition);
}

export function questionsIn(condition: Condition): Question[] {
  const reached = new Set<Condition>([condition]);
  for (const one of reached) if (typeof one !== "boolean") reached.add(one.yes).add(one.no);
  return [...reached].flatMap((one) => (typeof one === "boolean" ? [] : one.question));
}

/** How many questions it takes to write the condition out. */
export function writtenSize(condition: Condition, sizes = new Map<DecisionNode, number>()): number {
  if (typeof condition === "boolean") return 0;
  const size = sizes.get(condition) ?? 2 + writtenSize(condition.yes, sizes) + writtenSize(condition.no, sizes);
  sizes.set(condition, size);
  return size;
}
