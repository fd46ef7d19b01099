// Compiles the witnesses of one header with one release.

import type { WitnessPlan } from "../cpp/api/witness/plan";
import { includeLine, preludeOf, programOf, type Witness } from "../cpp/api/witness/witness";
import type { CompileMode } from "./compile/compiler";
import { missingFile } from "./messages/meaning";
import type { ReleaseCompiler } from "./release-compiler";
import { errorsByWitness, hitErrorLimit } from "./tool-output";
import type { ToolResult } from "./trial-runner";

/** What it takes to compile a header. */
interface Setup {
  includedFirst: readonly string[];
  mode: CompileMode;
}

export interface Compiled {
  errors: Map<Witness, string>;
  ok: boolean;
  /** Why the header itself does not compile. */
  fault?: string;
}

/** Each round drops at least one witness, and in practice one or two are enough. */
const MAX_ROUNDS = 5;
const MAX_TRIED_ALONE = 8;
/** Older standard libraries passed these on, so older headers do not include them. */
const OFTEN_FORGOTTEN = "cstddef cstdint cstdio cstring algorithm limits memory stdexcept string utility".split(" ");

/** A standard header that one optional header needs may be newer than the compiler. */
const IF_THERE = "#if __has_include($1)\n$&\n#endif";

/** Many witnesses go into one source file, since nearly all of the compiler's time goes to the headers. */
export class HeaderBatch {
  private setup: Setup = { includedFirst: [], mode: {} };

  constructor(
    private readonly compiler: ReleaseCompiler,
    private readonly header: string,
    private readonly plan: Pick<WitnessPlan, "standardHeaders" | "priorIncludes">,
  ) {}

  private run(witnesses: readonly Witness[], { includedFirst, mode } = this.setup): Promise<ToolResult> {
    const prelude = preludeOf(witnesses.map(({ code }) => code).join("\n"), this.header, this.plan.standardHeaders).map(
      (line) => (line === includeLine(this.header) ? line : line.replace(/^#include (<\w+>)$/, IF_THERE)),
    );
    // The file name that #line gives each is how an error is traced to it.
    const parts = witnesses.map(({ code }, at) => `#line 1 "witness-${at}"\nnamespace witness_${at} {\n${code}\n}`);
    return this.compiler.compile([...includedFirst.map(includeLine), ...prelude, ...parts, ""].join("\n"), mode);
  }

  /** What its users do for a header that needs another first, is older than C++20, or is C. */
  private otherSetups(): Setup[] {
    const priorIncludes = [[], ...(this.plan.priorIncludes.get(this.header) ?? []).map((one) => [one])];
    return [{}, { standard: 17, isPermissive: true }].flatMap((mode) =>
      priorIncludes.map((own) => ({ includedFirst: [...OFTEN_FORGOTTEN, ...own], mode })),
    );
  }

  private async findSetup(): Promise<{ fault?: string; isNew?: boolean }> {
    const alone = await this.run([]);
    if (alone.ok) return {};
    const fault = this.compiler.errorIn(alone);
    for (const setup of missingFile(fault) ? [] : this.otherSetups()) {
      if (!(await this.run([], setup)).ok) continue;
      this.setup = setup;
      return { isNew: true };
    }
    return { fault };
  }

  async compile(witnesses: readonly Witness[]): Promise<Compiled> {
    const result = await this.run(witnesses);
    const { ok, output } = result;
    const { errors, mayBeHeader } = errorsByWitness(output);
    const { fault, isNew } = !ok && mayBeHeader ? await this.findSetup() : {};
    if (isNew) return this.compile(witnesses);
    const named = Array.from(errors, ([at, message]) => [witnesses[at] as Witness, message] as const);
    if (named.length > 0 && hitErrorLimit(output)) {
      const rest = await this.compile(witnesses.filter((_, at) => !errors.has(at)));
      return { errors: new Map([...named, ...rest.errors]), ok, fault: fault ?? rest.fault };
    }
    // A run that ends before it comes to any witness has not passed them.
    const isCutShort = !ok && errors.size === 0 && /fatal error|internal compiler error/.test(output);
    return { errors: new Map(named), ok, fault: fault ?? (isCutShort ? this.compiler.errorIn(result) : undefined) };
  }

  /** Those that compile. An error in a template is reported only once, so only a run without any error is proof. */
  async proven(witnesses: readonly Witness[]): Promise<Witness[]> {
    let left = [...witnesses];
    for (let round = 0; round < MAX_ROUNDS && left.length > 0; round++) {
      const { errors, ok } = await this.compile(left);
      if (ok) return left;
      if (errors.size === 0) break;
      left = left.filter((witness) => !errors.has(witness));
    }
    const alone = await Promise.all(left.slice(0, MAX_TRIED_ALONE).map((one) => this.run([one])));
    return left.filter((_, at) => alone[at]?.ok);
  }

  /** The witness as a source file of its own. */
  programOf(witness: Witness): string {
    return [...this.setup.includedFirst.map(includeLine), programOf(witness, this.plan.standardHeaders)].join("\n");
  }
}
