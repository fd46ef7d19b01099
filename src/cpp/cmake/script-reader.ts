import { folderOf, inFolder } from "../../core/text/paths";
import { BUILD_COMMAND, HARMLESS_MODULE, IRRELEVANT_COMMAND, QUERY_COMMAND } from "./builtins";
import { bindArguments } from "./call-arguments";
import { type Condition, TooComplex } from "./condition";
import { expand, withMacroArguments } from "./expansion";
import { evaluateIf } from "./if-expression";
import { Loop } from "./loops";
import type { ReaderState } from "./reader-state";
import { includeCandidates, parseFile } from "./script-files";
import { SEARCH_COMMANDS } from "./search-commands";
import { SkippedBranches } from "./skipped-branches";
import { SourceWrites } from "./source-writes";
import { type Clause, type Command, LISTS_FILE, type Script, type Statement, type Word } from "./syntax";
import { TARGET_COMMANDS } from "./target-commands";
import { splitByItem } from "./usage-commands";
import { BINARY_DIR, SOURCE_DIR } from "./values";
import { VARIABLE_COMMANDS } from "./variable-commands";
import type { Case } from "./variables";

// The flow of a script: files, branches, loops and calls.

const HANDLERS = new Map(Object.entries({ ...VARIABLE_COMMANDS, ...TARGET_COMMANDS, ...SEARCH_COMMANDS }));
const MAX_CALL_DEPTH = 24;

export class ScriptReader {
  /** Functions and macros, the latest definition of each first. */
  private readonly definitions = new Map<string, Case<Clause>[]>();
  private readonly scripts = new Map<string, Script>();
  /** The condition under which each folder has been read. */
  private readonly visited = new Map<string, Condition>();
  private readonly writes = new SourceWrites(HANDLERS);
  private readonly skipped: SkippedBranches;
  private loop?: Loop;
  private depth = 0;

  constructor(private readonly state: ReaderState) {
    this.skipped = new SkippedBranches(state, this.writes);
  }

  readFolder(folder: string): void {
    const { state } = this;
    const { logic, variables, folder: outer } = state;
    const before = this.visited.get(folder) ?? false;
    this.visited.set(folder, logic.or(before, state.when));
    // CMake allows adding a folder again with another build folder. That is rare, and is not followed.
    if (logic.and(before, state.when) !== false) state.skipCode();
    state.runWhen(logic.and(state.when, logic.not(before)), () =>
      variables.inScope(() => {
        state.folder = folder;
        variables.set("CMAKE_CURRENT_SOURCE_DIR", `${SOURCE_DIR}/${folder}`, true);
        variables.set("CMAKE_CURRENT_BINARY_DIR", `${BINARY_DIR}/${folder}`, true);
        this.readFile(inFolder(folder, LISTS_FILE));
      }),
    );
    state.folder = outer;
  }

  private readFile(path: string): void {
    const { state } = this;
    const { statements, fault } = this.scripts.getOrInsertComputed(path, () => parseFile(state, path));
    const place = { CMAKE_CURRENT_LIST_DIR: folderOf(path), CMAKE_CURRENT_LIST_FILE: path };
    const restores = Object.keys(place).map((name) => state.variables.remember(name));
    for (const [name, value] of Object.entries(place)) state.variables.set(name, `${SOURCE_DIR}/${value}`, true);
    state.runWhen(state.when, () => this.nested(statements));
    if (fault) state.skipCode();
    for (const restore of restores) restore();
  }

  private nested(statements: readonly Statement[]): void {
    if (++this.depth > MAX_CALL_DEPTH) throw new TooComplex();
    this.run(statements);
    this.depth--;
  }

  private run(statements: readonly Statement[]): void {
    const { state } = this;
    for (const statement of statements) {
      const [clause] = statement;
      const { name } = clause.command;
      if (state.when === false) return;
      for (const { command } of statement) state.chargeFor(command);
      // Set before expanding, so that running out of budget there names this line.
      state.at = clause.command;
      if (name === "if") this.branch(statement);
      else if (name === "while") this.repeat(clause, (loop) => loop.while(clause.command));
      else
        for (const part of splitByItem(state, clause.command))
          this.forEachExpansion(part, (words) => this.execute(clause, words));
    }
  }

  /** Acts once for each value that the arguments may have. Afterwards, `when` says when execution continues. */
  private forEachExpansion(command: Command, act: (words: Word[]) => void): void {
    const { state } = this;
    let continues: Condition = false;
    for (const { when, value } of expand(state, command.args, state.when)) {
      [state.at, state.when, state.words] = [command, when, value];
      state.logic.spend(value.length);
      state.bytes.spend(command.name.length);
      act(value);
      continues = state.logic.or(continues, state.when);
    }
    state.when = continues;
  }

  private branch(clauses: Statement): void {
    const { state } = this;
    const { logic } = state;
    let untaken = state.when;
    let continues: Condition = false;
    for (const { command, body } of clauses) {
      state.at = command;
      const tests = expand(state, command.args, untaken);
      const taken = command.name === "else" ? untaken : logic.any(tests.map((one) => evaluateIf(state, one)));
      untaken = logic.and(untaken, logic.not(taken));
      if (taken === false) this.skipped.note(clauses, body);
      state.when = taken;
      this.run(body);
      continues = logic.or(continues, state.when);
    }
    state.when = logic.or(continues, untaken);
  }

  /** Calls the script's own function or macro where it is defined, and CMake's command otherwise. */
  private execute(clause: Clause, words: Word[]): void {
    const { state } = this;
    const { logic } = state;
    let rest = state.when;
    let continues: Condition = false;
    for (const { when, value } of this.definitions.get(clause.command.name) ?? []) {
      logic.spend();
      state.when = logic.and(rest, when);
      rest = logic.and(rest, logic.not(when));
      if (state.when !== false) this.call(value, words);
      continues = logic.or(continues, state.when);
      if (rest === false) break;
    }
    [state.at, state.when, state.words] = [clause.command, rest, words];
    if (rest !== false) this.builtIn(clause, words);
    state.when = logic.or(continues, state.when);
  }

  private builtIn(clause: Clause, words: Word[]): void {
    const { state } = this;
    const { name } = clause.command;
    const args = words.map(({ text }) => text);
    const handler = HANDLERS.get(name);
    if (this.writes.mayWrite(name, args))
      state.description.sourceWrite ??= { file: state.at.file, line: state.at.line };
    if (handler) handler(state, args);
    else if (name === "function" || name === "macro") this.define(clause, args);
    else if (name === "foreach") this.repeat(clause, (loop) => loop.forEach(words));
    else if (name === "block") this.block(clause, args);
    else if (name === "include") this.include(args[0] ?? "");
    else if (name === "include_guard") this.includeGuard(args[0] === "GLOBAL");
    else if (name === "add_subdirectory") this.addSubdirectory(args[0] ?? "");
    else if (name === "return" || name === "break" || name === "continue") this.leave(name, args);
    else if (QUERY_COMMAND.test(name)) state.setUnknown(args);
    else if (!IRRELEVANT_COMMAND.test(name)) state.skipCommand(name, args, BUILD_COMMAND.test(name));
  }

  private define({ command, body }: Clause, [written = "", ...parameters]: string[]): void {
    const name = written.toLowerCase();
    const args = parameters.map((text) => ({ text, form: "bracket" as const }));
    const definition = { when: this.state.when, value: { command: { ...command, args }, body } };
    const earlier = (this.definitions.get(name) ?? []).filter(({ when }) => when !== definition.when);
    this.state.logic.spend(earlier.length);
    this.definitions.set(name, [definition, ...earlier]);
  }

  private leave(how: "return" | "break" | "continue", args: readonly string[]): void {
    const { state } = this;
    if (how !== "return") this.loop?.leave(how);
    for (const name of args.slice(1)) state.variables.propagate(name, state.when);
    state.when = false;
  }

  private repeat({ body }: Clause, go: (loop: Loop) => void): void {
    const outer = this.loop;
    this.loop = new Loop(this.state, () => this.run(body));
    go(this.loop);
    this.loop = outer;
  }

  private block({ body }: Clause, args: readonly string[]): void {
    const { variables, when } = this.state;
    if (args.includes("SCOPE_FOR") && !args.includes("VARIABLES")) this.run(body);
    else {
      variables.inScope(() => {
        this.run(body);
        for (const name of args.slice(args.indexOf("PROPAGATE") + 1)) variables.propagate(name, when);
      });
    }
  }

  private call({ command, body }: Clause, words: readonly Word[]): void {
    const { state } = this;
    state.bytes.spendOnItems(command.args.map(({ text }) => text));
    const { variables, byPosition } = bindArguments(command.args, words);
    if (command.name === "macro") {
      this.nested(withMacroArguments(state, body, (name) => variables.get(name)));
      return;
    }
    const outer = state.callArguments;
    state.callArguments = byPosition;
    state.variables.inScope(() => {
      variables.set("CMAKE_CURRENT_FUNCTION_LIST_DIR", `${SOURCE_DIR}/${folderOf(command.file)}`);
      for (const [name, value] of variables) state.variables.set(name, value, true);
      state.runWhen(state.when, () => this.nested(body));
    });
    state.callArguments = outer;
  }

  private includeGuard(isGlobal: boolean): void {
    const { variables, at, when } = this.state;
    const name = `include_guard ${at.file}`;
    const isFirst = variables.peek(name, when).find(({ value }) => value === undefined)?.when ?? false;
    variables.set(name, "ON", when, isGlobal ? "cache" : "here");
    this.state.when = isFirst;
  }

  /** A module that the package does not have is one of CMake's own, another package's, or the file that we generate. */
  private include(name: string): void {
    const { state } = this;
    const { tree, variables, when } = state;
    const candidates = includeCandidates(state, name);
    if (/(^|\/)\.vix\/vix_deps\.cmake$/.test(name)) return;
    const found = candidates.map((one) => state.pathOf(one)).find((path) => path && tree.has(path));
    if (found) this.readFile(found);
    else if (name === "GNUInstallDirs") variables.set("CMAKE_INSTALL_INCLUDEDIR", "include", when, "cache");
    else if (!HARMLESS_MODULE.test(name)) state.skipCode();
  }

  private addSubdirectory(path: string): void {
    const { state } = this;
    const folder = state.pathOf(path);
    if (folder !== undefined && state.tree.has(inFolder(folder, LISTS_FILE))) this.readFolder(folder);
    else state.skipCode();
  }
}
