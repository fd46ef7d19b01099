import type { SourceTree } from "../package/source-tree";
import { ByteBudget } from "./byte-budget";
import type { Condition } from "./condition";
import { CMakeDescription, type Fact } from "./description";
import type { Location } from "./syntax";
import { packagePath, splitList } from "./values";
import { Variables } from "./variables";

const LONGEST_PATTERN = 100;
/** In characters compared, for one match. */
const MOST_MATCH_WORK = 1e6;

/** At most how many characters a backtracking match compares. Infinite where a group repeats. */
function matchWork(pattern: string, subjectLength: number): number {
  if (/\)[*+]|[{]/.test(pattern)) return Number.POSITIVE_INFINITY;
  const repeats = pattern.match(/[*+?]/g)?.length ?? 0;
  const choices = pattern.split("(").reduce((product, part) => product * part.split("|").length, 1);
  return choices * (subjectLength + 2) ** (repeats + 1);
}

/** The state of reading one package's CMake files. */
export class Reading {
  readonly description = new CMakeDescription();
  readonly logic = this.description.logic;
  readonly bytes = new ByteBudget();
  readonly variables = new Variables(this.logic, this.bytes);
  /** Addresses that were declared to FetchContent, by lower-case name. */
  readonly declared = new Map<string, string>();
  /** When the command at hand would run. */
  when: Condition = true;
  at: Location = { file: "CMakeLists.txt", line: 1 };
  /** The current source folder, from the package's root. */
  folder = "";

  constructor(readonly tree: SourceTree) {}

  /** The place and condition for one new entry of the description, which holds these texts. */
  fact(...texts: string[]): Fact {
    this.bytes.spendOnFact([this.at.file, ...texts]);
    return { file: this.at.file, line: this.at.line, when: this.when };
  }

  /** Notes that the command at hand cannot be followed. */
  fault(): void {
    this.description.faults.push(this.fact());
  }

  mention(target: string): void {
    if (!this.description.mentions.has(target)) this.description.mention(target, this.fact(target));
  }

  unreadable(): Condition {
    this.bytes.spendOnItem(this.at.file);
    return this.logic.ask({ kind: "unreadable", at: { file: this.at.file, line: this.at.line } });
  }

  set(name: string, value: string | undefined): void {
    this.variables.set(name, value, this.when);
  }

  /** Sets a variable from its own value, whichever that is. */
  update(name: string, change: (value: string) => string): void {
    for (const { when, value } of this.variables.get(name)) {
      if (value === undefined) this.description.accumulators.add(name);
      const changed = change(value ?? "");
      this.bytes.spend(Math.max(changed.length - (value?.length ?? 0), 0));
      this.variables.set(name, changed, this.logic.and(this.when, when));
    }
  }

  itemsOf(list: string): string[] {
    const items = splitList(list);
    this.bytes.spendOnItems(items);
    return items;
  }

  /** A path from the current folder, as one from the package's root. Undefined for one that is outside. */
  pathOf(written: string): string | undefined {
    this.bytes.spendOnItem(this.folder + written);
    const path = packagePath(written, this.folder);
    // Looking it up goes over each folder above it.
    if (path) this.bytes.spend(path.length * path.split("/").length);
    return path;
  }

  /** A test for a script's regular expression. Undefined for one that could take long. */
  matcher(pattern: string, longestSubject: number): RegExp | undefined {
    this.bytes.spendOnItem(pattern);
    const trimmed = pattern.replace(/^\^?\.\*|\.\*\$?$/g, "");
    const work = trimmed.length > LONGEST_PATTERN ? Number.POSITIVE_INFINITY : matchWork(trimmed, longestSubject);
    if (work > MOST_MATCH_WORK) return undefined;
    this.logic.spend(Math.ceil(work / 1000));
    try {
      return new RegExp(trimmed);
    } catch {
      return undefined;
    }
  }
}

/** What one command does to the reading, given its expanded arguments. */
export type Effects = Record<string, (reading: Reading, args: string[]) => void>;
