import type { SourceTree } from "../package/source-tree";
import type { Condition } from "./condition";
import { CMakeDescription, type Fact } from "./description";
import type { Location } from "./syntax";
import { Variables } from "./variables";

/** The state of reading one package's CMake files. */
export class Reading {
  readonly description = new CMakeDescription();
  readonly logic = this.description.logic;
  readonly variables = new Variables(this.logic);
  /** Addresses that were declared to FetchContent, by lower-case name. */
  readonly declared = new Map<string, string>();
  /** When the command at hand would run. */
  when: Condition = true;
  at: Location = { file: "CMakeLists.txt", line: 1 };
  /** The current source folder, from the package's root. */
  folder = "";

  constructor(readonly tree: SourceTree) {}

  get fact(): Fact {
    return { file: this.at.file, line: this.at.line, when: this.when };
  }

  unreadable(): Condition {
    return this.logic.ask({ kind: "unreadable", at: { file: this.at.file, line: this.at.line } });
  }

  set(name: string, value: string | undefined): void {
    this.variables.set(name, value, this.when);
  }

  /** Sets a variable from its own value, whichever that is. */
  update(name: string, change: (value: string) => string): void {
    for (const { when, value } of this.variables.get(name)) {
      if (value === undefined) this.description.accumulators.add(name);
      this.variables.set(name, change(value ?? ""), this.logic.and(this.when, when));
    }
  }

  /** A test for a script's regular expression. Undefined for one that could take long. */
  matcher(pattern: string, longestSubject: number): RegExp | undefined {
    const trimmed = pattern.replace(/^\^?\.\*|\.\*\$?$/g, "");
    const repeats = trimmed.match(/[*+?]/g)?.length ?? 0;
    const work = (longestSubject + 1) ** (repeats + 1);
    if (/\)[*+]|[{]/.test(trimmed) || trimmed.length > 100 || work > 1e6) return undefined;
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
