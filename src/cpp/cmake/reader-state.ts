import type { SourceTree } from "../source-tree";
import { ByteBudget } from "./byte-budget";
import type { Condition } from "./condition";
import { CMakeDescription, type Fact } from "./description";
import { compileRegex } from "./regex";
import { type Command, LISTS_FILE, type Location, type Word } from "./syntax";
import { isKnown, packagePath, showValue, splitList, UNKNOWN } from "./values";
import { Variables } from "./variables";

/** The state of reading one package's CMake files. */
export class ReaderState {
  readonly description = new CMakeDescription();
  readonly logic = this.description.logic;
  readonly bytes = new ByteBudget();
  readonly variables = new Variables(this.logic, this.bytes);
  /** Addresses that were declared to FetchContent, by lower-case name. */
  readonly declared = new Map<string, string>();
  /** For each name of a target or an alias, the condition under which it is defined. */
  readonly defined = new Map<string, Condition>();
  /** The condition under which the current command runs. */
  when: Condition = true;
  at: Location = { file: LISTS_FILE, line: 1 };
  /** The words of the current command, and the arguments of the function that it is in. */
  words: readonly Word[] = [];
  callArguments: readonly string[] = [];
  /** The current source folder, from the package's root. */
  folder = "";
  private unreadableCount = 0;

  constructor(
    readonly tree: SourceTree,
    /** Variables that the project sets beforehand. */
    readonly options: Record<string, string>,
  ) {}

  /** The place and condition for one new entry of the description, which holds these texts. */
  fact(...texts: string[]): Fact {
    this.bytes.spendOnFact([this.at.file, ...texts]);
    const { hasAssumedUnset } = this.variables;
    if (hasAssumedUnset) this.noteGap();
    const when = hasAssumedUnset ? this.logic.and(this.when, this.logic.not(this.changedUnseen())) : this.when;
    return { file: this.at.file, line: this.at.line, when };
  }

  /** Charges both budgets for looking at a command once. */
  chargeFor({ name, args }: Command): void {
    this.logic.spend();
    this.bytes.spend(name.length);
    for (const { text } of args) this.bytes.spend(1 + text.length);
  }

  changedUnseen(): Condition {
    return this.logic.ask({ kind: "changed-unseen" });
  }

  /** Notes that the current command cannot be followed. */
  noteFault(): void {
    this.description.faults.push(this.fact());
    this.skipCode();
  }

  /** Notes that the description may lack something. */
  noteGap(): void {
    this.description.firstGap ??= { file: this.at.file, line: this.at.line };
  }

  /** For code that runs here and cannot be read. */
  skipCode(): void {
    this.variables.markMaybeSet();
    this.noteGap();
  }

  skipCommand(command: string, args: readonly string[], setsNoVariable: boolean): void {
    for (const target of args.flatMap((word) => this.description.target(word) ?? [])) {
      target.unread.push({ ...this.fact(command, target.name), command });
      if (!setsNoVariable) target.sources.push(this.fact());
    }
    this.noteGap();
    if (setsNoVariable) return;
    this.skipCode();
    this.setUnknown(args);
  }

  mention(target: string): void {
    if (!this.description.mentions.has(target)) this.description.mentions.set(target, this.fact(target));
  }

  download(address: string | undefined, name?: string): void {
    if (!address) return;
    this.description.downloads.push({ ...this.fact(address, name ?? ""), address: this.withSourceText(address), name });
  }

  /** A value of which nothing is known gets the text that it was written as, so that a message can name it. */
  withSourceText(value: string): string {
    if (isKnown(value) || /\w/.test(showValue(value))) return value;
    const word = this.words.find(({ text }) => text === value) ?? this.words.find(({ text }) => !isKnown(text));
    return /\w/.test(word?.written ?? "") ? word?.written + UNKNOWN : `an unknown value${UNKNOWN}`;
  }

  /** A new question each time, since one line can ask about different things. */
  unreadable(): Condition {
    this.bytes.spendOnItem(this.at.file);
    const at = { file: this.at.file, line: this.at.line };
    return this.logic.ask({ kind: "unreadable", at, serial: this.unreadableCount++ });
  }

  /** Runs the action under a condition, unless that is false. A `return()` inside ends only the action. */
  runWhen(condition: Condition, action: () => void): void {
    const { when } = this;
    this.when = condition;
    if (condition !== false) action();
    this.when = when;
  }

  set(name: string, value: string | undefined): void {
    this.variables.set(name, value, this.when);
  }

  /** For a command that is not understood: any of its words may name a variable that it sets. */
  setUnknown(args: readonly string[]): void {
    for (const name of args) if (/^[A-Za-z_][\w.+-]*$/.test(name)) this.set(name, UNKNOWN);
  }

  /** Acts once for each value that a variable may have. */
  forEachValue(name: string, action: (value: string | undefined) => void): void {
    for (const { when, value } of this.variables.get(name, this.when)) this.runWhen(when, () => action(value));
  }

  /** Sets a variable from its own value, whichever that is. */
  update(name: string, change: (value: string) => string): void {
    this.forEachValue(name, (value) => {
      if (value === undefined) this.description.accumulators.add(name);
      const changed = change(value ?? "");
      this.bytes.spend(Math.max(changed.length - (value?.length ?? 0), 0));
      this.set(name, changed);
    });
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

  /** Tests a script's regular expression. Undefined where that cannot be told, or could take long. */
  matches(subject: string, pattern: string): boolean | undefined {
    this.bytes.spendOnItem(pattern);
    const compiled = isKnown(subject + pattern) ? compileRegex(pattern, subject.length) : undefined;
    this.logic.spend(Math.ceil((compiled?.work ?? 0) / 1000));
    return compiled?.regex.test(subject);
  }
}

/** By command name: what it does to the state, given its expanded arguments. */
export type CommandHandlers = Record<string, (state: ReaderState, args: string[]) => void>;
