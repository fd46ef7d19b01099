// CMake's grammar: a file is a list of commands, some of which enclose others.

export const LISTS_FILE = "CMakeLists.txt";
export const CMAKE_FILE = /CMakeLists\.txt$|\.cmake$/;

export interface Argument {
  text: string;
  /** Only a bare argument is split at semicolons, and a bracket argument is taken as it stands. */
  form: "bare" | "quoted" | "bracket";
}

/** What a command gets, once its arguments are expanded. */
export interface Word {
  text: string;
  quoted: boolean;
  /** The argument that it came from. */
  written: string;
}

export interface Location {
  file: string;
  line: number;
}

export interface Command extends Location {
  /** In lower case. */
  name: string;
  args: Argument[];
}

export interface Clause {
  command: Command;
  body: Statement[];
}

/** One clause for a plain command, a loop or a definition; one for each branch of an `if`. */
export type Statement = [Clause, ...Clause[]];

export interface Script {
  statements: Statement[];
  /** Where the text stopped making sense. What came before it is kept. */
  fault?: Location;
}

const BLOCKS = new Set(["if", "foreach", "while", "function", "macro", "block"]);
const MAX_BLOCK_DEPTH = 64;

const GAP = /\s+|#\[(=*)\[[\s\S]*?(?:\]\1\]|$)|#[^\n]*/y;
const COMMAND_START = /([A-Za-z_]\w*)[ \t]*\(/y;
const BRACKET = /\[(=*)\[\n?([\s\S]*?)(?:\]\1\]|$)/y;
const QUOTED = /"([^"\\]*(?:\\[\s\S][^"\\]*)*)"/y;
// Quotes inside a bare argument, as in NAME="a b", are part of it.
const BARE = /(?:[^\s()#"\\]|\\.)(?:[^\s()#"\\]+|\\.|"[^"\n]*"|\$\(\w+\))*/y;
const PARENTHESIS = /[()]/y;

class Scanner {
  line = 1;
  private at = 0;

  constructor(private readonly text: string) {}

  take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (!found) return undefined;
    this.at = pattern.lastIndex;
    for (let at = found[0].indexOf("\n"); at >= 0; at = found[0].indexOf("\n", at + 1)) this.line++;
    return found;
  }

  /** Skips spaces and comments, and says whether anything follows. */
  hasMore(): boolean {
    while (this.take(GAP));
    return this.at < this.text.length;
  }
}

function readWord(scanner: Scanner): Argument | undefined {
  const bracket = scanner.take(BRACKET);
  if (bracket) return { form: "bracket", text: bracket[2] ?? "" };
  const quoted = scanner.take(QUOTED);
  if (quoted) return { form: "quoted", text: (quoted[1] ?? "").replaceAll("\\\n", "") };
  const bare = scanner.take(PARENTHESIS) ?? scanner.take(BARE);
  return bare && { form: "bare", text: bare[0] };
}

function readArguments(scanner: Scanner): Argument[] | undefined {
  const args: Argument[] = [];
  for (let depth = 1; scanner.hasMore(); ) {
    const word = readWord(scanner);
    if (!word) break;
    if (word.form === "bare" && word.text === "(") depth++;
    if (word.form === "bare" && word.text === ")" && --depth === 0) return args;
    args.push(word);
  }
  return undefined;
}

/** `onCommand` is told of each command, and may throw to stop. */
export function parseCMake(text: string, file: string, onCommand?: (command: Command) => void): Script {
  const scanner = new Scanner(text.replaceAll("\r\n", "\n"));
  const statements: Statement[] = [];
  const open: Statement[] = [];
  while (scanner.hasMore()) {
    const { line } = scanner;
    const name = scanner.take(COMMAND_START)?.[1]?.toLowerCase();
    const args = name && readArguments(scanner);
    if (!name || !args || open.length > MAX_BLOCK_DEPTH) return { statements, fault: { file, line } };
    const clause: Clause = { command: { name, args, file, line }, body: [] };
    onCommand?.(clause.command);
    const innermost = open.at(-1);
    const enclosing = innermost?.[0].command.name;
    if (name === `end${enclosing}`) open.pop();
    else if (enclosing === "if" && (name === "elseif" || name === "else")) innermost?.push(clause);
    else {
      const statement: Statement = [clause];
      (innermost?.at(-1)?.body ?? statements).push(statement);
      if (BLOCKS.has(name)) open.push(statement);
    }
  }
  return { statements, fault: open.at(-1)?.[0].command };
}
