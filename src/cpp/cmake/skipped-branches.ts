// A branch that is not taken at the default settings may still write into the package's folder when a project sets a
// variable, such as BUILD_SHARED_LIBS. So the unset variables that its `if` tests count as the package's settings.

import type { ReaderState } from "./reader-state";
import type { SourceWrites } from "./source-writes";
import type { Statement } from "./syntax";

const NO_VARIABLE = /^(NOT|AND|OR|DEFINED|TARGET|EXISTS|MATCHES|\w*(EQUAL|LESS|GREATER))$|\W/;

export class SkippedBranches {
  private readonly seen = new Set<Statement[]>();

  constructor(
    private readonly state: ReaderState,
    private readonly writes: SourceWrites,
  ) {}

  /** `body` is the skipped branch of `ifStatement`. Each is looked at once. */
  note(ifStatement: Statement, body: Statement[]): void {
    if (this.seen.has(body)) return;
    this.seen.add(body);
    if (this.writes.couldWrite(body)) this.addUnsetVariablesAsSettings(ifStatement);
  }

  private addUnsetVariablesAsSettings(ifStatement: Statement): void {
    const { variables, description } = this.state;
    for (const { command } of ifStatement) {
      this.state.chargeFor(command);
      for (const name of command.args.map(({ text }) => text.replace(/^\$\{(\w+)\}$/, "$1")))
        if (!NO_VARIABLE.test(name) && variables.peek(name, true).every(({ value }) => value === undefined))
          description.settings.add(name);
    }
  }
}
