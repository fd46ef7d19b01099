import type { SourceTree } from "../package/source-tree";
import { type Condition, TooComplex } from "./condition";
import type { CMakeDescription } from "./description";
import { evaluateIf } from "./if-expression";
import { Reading } from "./reading";
import { SEARCH_COMMANDS } from "./search-commands";
import { type Clause, type Command, parseCMake, type Script, type Statement } from "./syntax";
import { itemByItem, TARGET_COMMANDS } from "./target-commands";
import { BINARY_DIR, folderOf, inFolder, SOURCE_DIR, UNKNOWN, unmarked } from "./values";
import { forgetOutputs, VARIABLE_COMMANDS } from "./variable-commands";

// Follows a package's CMake files without running them: down every branch that the consumer's machine might take.

export const LISTS_FILE = "CMakeLists.txt";

const EFFECTS = new Map(Object.entries({ ...VARIABLE_COMMANDS, ...TARGET_COMMANDS, ...SEARCH_COMMANDS }));
/** Commands that have no bearing on how a library is used. */
const INERT =
  /^(cmake_(minimum_required|policy|push_check_state|pop_check_state)|include_(guard|directories)|install|export|enable_\w+|add_(test|custom_\w+|dependencies|compile_\w+|link_options|definitions)|set_(tests|source_files|directory|package)_properties|source_group|mark_as_advanced|write_basic_package_version_file|configure_package_config_file|fetchcontent_getproperties|target_precompile_headers|feature_summary|\w+_discover_tests)$/;
/** Commands that are given a target only to ask about it. */
const QUERY = /^(get_\w+|string|math|execute_process)$/;
/** What a package is told not to build, here as when it is configured. */
const EXTRAS = /(^|_)(TESTING|TESTS?|EXAMPLES?|BENCH(MARKS?)?|DOCS?|SAMPLES|DEMOS?)$/;
const DEEPEST_CALL = 24;

function isExtrasSwitch(name: string): boolean {
  return /^\w+$/.test(name) && EXTRAS.test(name.toUpperCase()) && !/(^|_)(NO|SKIP|DISABLE|WITHOUT)_/i.test(name);
}

class ScriptReader {
  private readonly definitions = new Map<string, Clause>();
  private readonly scripts = new Map<string, Script>();
  private readonly visited = new Set<string>();
  /** When the innermost loop was left, and when its present round was. */
  private loop: { broken: Condition; continued: Condition } = { broken: false, continued: false };
  private depth = 0;

  constructor(
    private readonly reading: Reading,
    private readonly options: Record<string, string>,
  ) {}

  readFolder(folder: string): void {
    const { reading } = this;
    const outer = reading.folder;
    if (this.visited.has(folder)) return;
    this.visited.add(folder);
    reading.variables.inScope(() => {
      reading.folder = folder;
      reading.set("CMAKE_CURRENT_SOURCE_DIR", `${SOURCE_DIR}/${folder}`);
      this.readFile(inFolder(folder, LISTS_FILE));
    });
    reading.folder = outer;
  }

  private readFile(path: string): void {
    const { reading } = this;
    const { statements } = this.scripts.get(path) ?? this.parse(path);
    const outer = reading.at.file;
    reading.set("CMAKE_CURRENT_LIST_DIR", `${SOURCE_DIR}/${folderOf(path)}`);
    this.returnable(statements);
    reading.set("CMAKE_CURRENT_LIST_DIR", `${SOURCE_DIR}/${folderOf(outer)}`);
  }

  private parse(path: string): Script {
    const { tree, bytes, description } = this.reading;
    const text = tree.read(path) ?? "";
    bytes.spend(text.length);
    const script = parseCMake(unmarked(text), path, (command) => bytes.spendOnParsed(command));
    if (script.fault) description.faults.push({ file: path, line: script.fault.line });
    this.scripts.set(path, script);
    return script;
  }

  /** Runs statements that `return()` leaves. */
  private returnable(statements: readonly Statement[]): void {
    const { when } = this.reading;
    this.nested(statements);
    this.reading.when = when;
  }

  private nested(statements: readonly Statement[]): void {
    if (++this.depth > DEEPEST_CALL) throw new TooComplex();
    this.run(statements);
    this.depth--;
  }

  private run(statements: readonly Statement[]): void {
    for (const statement of statements) {
      const [clause] = statement;
      const { name, args } = clause.command;
      if (this.reading.when === false) return;
      for (const { command } of statement) this.payFor(command);
      if (name === "if") this.branch(statement);
      else if (name === "function" || name === "macro") this.definitions.set(args[0]?.text.toLowerCase() ?? "", clause);
      else
        for (const part of itemByItem(clause.command))
          this.forEachReading(part, (words) => this.execute(clause, words));
    }
  }

  private payFor({ name, args }: Command): void {
    const { logic, bytes } = this.reading;
    logic.spend();
    bytes.spend(name.length);
    for (const { text } of args) bytes.spend(1 + text.length);
  }

  /** Acts once for each value that the arguments may have. Afterwards, `when` holds for the ways that went on. */
  private forEachReading(command: Command, act: (args: string[]) => void): void {
    const { reading } = this;
    let goesOn: Condition = false;
    // Already here, since this is the line to name if expanding it takes too much.
    reading.at = command;
    for (const { when, value } of reading.variables.expand(command.args, reading.when)) {
      [reading.at, reading.when] = [command, when];
      reading.logic.spend(value.length);
      reading.bytes.spend(command.name.length);
      act(value.map(({ text }) => text));
      goesOn = reading.logic.or(goesOn, reading.when);
    }
    reading.when = goesOn;
  }

  private branch(clauses: Statement): void {
    const { reading } = this;
    const { logic } = reading;
    let untaken = reading.when;
    let goesOn: Condition = false;
    for (const { command, body } of clauses) {
      reading.at = command;
      let taken = command.name === "else" && untaken;
      for (const { when, value } of command.name === "else" ? [] : reading.variables.expand(command.args, untaken)) {
        taken = logic.or(taken, logic.and(when, evaluateIf(reading, value)));
      }
      untaken = logic.and(untaken, logic.not(taken));
      reading.when = taken;
      this.run(body);
      goesOn = logic.or(goesOn, reading.when);
    }
    reading.when = logic.or(goesOn, untaken);
  }

  private execute({ command: { name }, body }: Clause, args: string[]): void {
    const { reading } = this;
    const definition = this.definitions.get(name);
    const effect = EFFECTS.get(name);
    if (definition) this.call(definition, args);
    else if (name === "option" && isExtrasSwitch(args[0] ?? "")) this.switchOff(args[0] ?? "");
    else if (effect) effect(reading, args);
    else if (name === "foreach") this.repeat(args, body);
    else if (name === "block") this.run(body);
    else if (name === "while") this.perhaps(body);
    else if (name === "include") this.include(args[0] ?? "");
    else if (name === "add_subdirectory") this.enter(args[0] ?? "");
    else if (name === "return" || name === "break" || name === "continue") this.leave(name);
    else if (!INERT.test(name)) this.skip(name, args);
  }

  private switchOff(option: string): void {
    this.reading.description.extras.add(option);
    if (!Object.hasOwn(this.options, option)) this.reading.set(option, "OFF");
  }

  private skip(command: string, args: readonly string[]): void {
    const { reading } = this;
    const own = QUERY.test(command) ? [] : args.flatMap((word) => reading.description.target(word) ?? []);
    for (const target of own) target.unread.push({ ...reading.fact(command, target.name), command });
    forgetOutputs(reading, args);
  }

  private leave(how: "return" | "break" | "continue"): void {
    const { reading, loop } = this;
    if (how === "break") loop.broken = reading.logic.or(loop.broken, reading.when);
    if (how === "continue") loop.continued = reading.logic.or(loop.continued, reading.when);
    reading.when = false;
  }

  private perhaps(body: readonly Statement[]): void {
    const { reading } = this;
    const { when } = reading;
    reading.when = reading.logic.and(when, reading.unreadable());
    this.run(body);
    reading.when = when;
  }

  private itemsOf([first, ...rest]: string[]): string[] {
    if (first === "RANGE" || rest[0] === "ZIP_LISTS") return [UNKNOWN];
    if (first !== "IN") return first === undefined ? [] : [first, ...rest];
    const itemsAt = [...rest, "ITEMS"].indexOf("ITEMS");
    const { variables, logic, when } = this.reading;
    const listed = rest.slice(1, itemsAt).flatMap((name) => {
      const cases = variables.get(name).filter((one) => logic.and(one.when, when) !== false);
      return cases.length === 1 ? this.reading.itemsOf(cases[0]?.value ?? "") : UNKNOWN;
    });
    return [...listed, ...rest.slice(itemsAt + 1)];
  }

  private repeat([variable = "", ...rest]: string[], body: readonly Statement[]): void {
    const { reading, loop: outer } = this;
    this.loop = { broken: false, continued: false };
    for (const item of this.itemsOf(rest)) {
      reading.set(variable, item);
      this.run(body);
      reading.when = reading.logic.or(reading.when, this.loop.continued);
      this.loop.continued = false;
    }
    reading.when = reading.logic.or(reading.when, this.loop.broken);
    this.loop = outer;
  }

  private call({ command, body }: Clause, args: readonly string[]): void {
    const { reading } = this;
    reading.bytes.spend(command.args.length);
    const parameters = command.args.slice(1).map(({ text }) => text);
    const bind = (): void => {
      for (const [at, name] of parameters.entries()) reading.set(name, args[at] ?? "");
      for (const [at, value] of args.slice(0, 10).entries()) reading.set(`ARGV${at}`, value);
      reading.set("ARGC", `${args.length}`);
      reading.set("ARGV", args.join(";"));
      reading.set("ARGN", args.slice(parameters.length).join(";"));
    };
    if (command.name === "macro") {
      bind();
      this.nested(body);
      return;
    }
    reading.variables.inScope(() => {
      bind();
      this.returnable(body);
    });
  }

  /** A module that the package does not have is one of CMake's own, or the file that we generate. */
  private include(name: string): void {
    const { reading } = this;
    const moduleFolders = reading.variables
      .get("CMAKE_MODULE_PATH")
      .flatMap(({ value }) => reading.itemsOf(value ?? ""));
    const paths = [...moduleFolders.map((one) => `${one}/${name}.cmake`), name].map((one) => reading.pathOf(one));
    const found = paths.find((path) => path && !path.startsWith(".vix/") && reading.tree.has(path));
    if (found) this.readFile(found);
  }

  private enter(path: string): void {
    const folder = this.reading.pathOf(path);
    if (folder !== undefined) this.readFolder(folder);
  }
}

/**
 * What the CMakeLists.txt at the tree's root says when it is not the top of a build. `options` are variables that the
 * project sets beforehand.
 */
export function describeCMake(tree: SourceTree, options: Record<string, string> = {}): CMakeDescription {
  const reading = new Reading(tree);
  const start = {
    // These two lead to the same files, yet compare as different, as they do in a project that is not the top one.
    CMAKE_SOURCE_DIR: SOURCE_DIR,
    PROJECT_SOURCE_DIR: `${SOURCE_DIR}/`,
    CMAKE_PROJECT_NAME: "(the consumer)",
    CMAKE_BINARY_DIR: BINARY_DIR,
    CMAKE_CURRENT_BINARY_DIR: `${BINARY_DIR}/`,
    CMAKE_INSTALL_INCLUDEDIR: "include",
    BUILD_TESTING: "OFF",
  };
  for (const [name, value] of Object.entries(start)) reading.set(name, value);
  try {
    for (const [name, value] of Object.entries(options)) reading.set(name, unmarked(value));
    new ScriptReader(reading, options).readFolder("");
  } catch (thrown) {
    if (!(thrown instanceof TooComplex)) throw thrown;
    reading.description.faults.push({ file: reading.at.file, line: reading.at.line });
  }
  return reading.description;
}
