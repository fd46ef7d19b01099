import { type Condition, Logic, TooComplex } from "./condition";
import { LISTS_FILE, type Location } from "./syntax";

// What a package's CMake files say, as far as it can be told without running them.

/** Something that the script says or does, if `when` holds. */
export interface Fact extends Location {
  when: Condition;
}

export type UsageKind = "features" | "definitions" | "options" | "linkOptions" | "libraries" | "includes";

/** One word of a `target_…` command. */
export interface Setting extends Fact {
  kind: UsageKind;
  value: string;
  /** Generator expressions, all of which must be true. */
  gates: string[];
  /** It is for the target's own sources alone. */
  isPrivate: boolean;
}

export interface Target extends Fact {
  name: string;
  kind: "interface" | "compiled" | "executable" | "imported";
  /** `kind` is that of its first definition. It may have another on some branch. */
  kindVaries?: true;
  /** Absent where it varies, or is left to the consumer's BUILD_SHARED_LIBS. */
  linkage?: "static" | "shared" | "module" | "object";
  /** A `path` is from the package's root. It is absent where the word is not known to name one of the package's files. */
  sources: (Fact & { path?: string })[];
  settings: Setting[];
  /** Commands that were given the target, and are not understood. */
  unread: (Fact & { command: string })[];
}

/** A search of the consumer's system, by one of CMake's own commands. */
export type Search =
  | { kind: "package"; name: string; components: string[]; mode?: "CONFIG" | "MODULE"; required: boolean }
  | { kind: "library" | "path" | "file"; result: string; names: string[]; suffixes: string[] }
  | { kind: "function"; result: string; library: string; symbol: string }
  | { kind: "header"; result: string; header: string }
  | { kind: "pkg-config"; result: string; modules: string[] };

interface Download extends Fact {
  /** As FetchContent knows it. Absent for other ways to download. */
  name?: string;
  address: string;
}

export class CMakeDescription {
  projectName?: string;
  /** What else the first `project()` states. Empty for what it does not. */
  project?: { version: string; description: string };
  /** By name and by alias. */
  readonly targets = new Map<string, Target>();
  readonly searches: (Fact & Search)[] = [];
  readonly downloads: Download[] = [];
  /** Calls of `message(FATAL_ERROR)`. */
  readonly stops: Fact[] = [];
  /** Each setting of CMAKE_CXX_STANDARD. */
  readonly standards: (Fact & { value: string })[] = [];
  /** Files that configuring writes, by their name without a folder. */
  readonly generated = new Map<string, Location>();
  /** Targets of others that the script tests for or links. */
  readonly mentions = new Map<string, Location>();
  /** Variables that the script appends to without setting them first. */
  readonly accumulators = new Set<string>();
  /** Options that switch tests, examples, benchmarks or docs on. */
  readonly extras = new Set<string>();
  /** Other options and cache entries, and unset variables that could enable a source write. Read at their defaults. */
  readonly settings = new Set<string>();
  /** The first command that may write into the package's own folder. */
  sourceWrite?: Location;
  /** Where reading had to stop or skip. */
  readonly faults: Location[] = [];
  /** The first place, other than a fault, where something may have been missed. Ordinary scripts have such places. */
  firstGap?: Location;

  readonly logic = new Logic();

  /** `a` and `b`, or an unreadable condition where combining them is over the budget. */
  both(a: Condition, b: Condition): Condition {
    try {
      return this.logic.and(a, b);
    } catch (thrown) {
      if (!(thrown instanceof TooComplex)) throw thrown;
      return this.logic.ask({ kind: "unreadable", at: this.faults[0] ?? { file: LISTS_FILE, line: 1 } });
    }
  }

  /** By its name or an alias. */
  target(name: string): Target | undefined {
    return this.targets.get(name);
  }

  /** What these targets link, as far as the script defines it. */
  linkedBy(targets: readonly Target[]): Set<Target> {
    const links = targets.flatMap(({ settings }) => settings.filter(({ kind }) => kind === "libraries"));
    return new Set(links.flatMap(({ value }) => this.target(value) ?? []));
  }

  /** Only then does the absence of a target, a source or a setting show that CMake would not have it. */
  get isComplete(): boolean {
    return this.faults.length === 0 && !this.firstGap;
  }

  get libraries(): Target[] {
    return [...new Set(this.targets.values())].filter(({ kind }) => kind === "interface" || kind === "compiled");
  }
}
