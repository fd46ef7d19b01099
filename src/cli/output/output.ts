import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import { type ConsolaInstance, createConsola, LogLevels } from "consola/core";
import { type Diagnostic, hasLevel } from "../../core/diagnostics/diagnostic";
import { formatJson } from "../../core/json/json";
import { escapeCharacter, UNPRINTABLE } from "../../core/text/text";
import type { Log } from "../../io/context";
import { isSystemError } from "../../io/files/files";
import { tokensIn } from "../../io/github/token";
import type { Environment } from "../../io/settings";
import { annotation, escapeWorkflowCommands, isActions } from "./actions";
import { diagnosticLines, groupedLines } from "./diagnostics";
import { LiveDisplay } from "./live-display";
import { isSuccess, type Line, renderLine, styled, success, wantsColor } from "./style";
import { isWatched } from "./terminal";
import { closingLine } from "./verdict";

const STDOUT = 1;
const STDERR = 2;

function writeAll(file: number, text: string): void {
  for (let bytes = Buffer.from(text); bytes.length > 0; ) {
    try {
      bytes = bytes.subarray(writeSync(file, bytes));
    } catch (thrown) {
      // A reader such as `head` may leave early, and a slow one may need a moment.
      if (isSystemError(thrown) && thrown.code === "EPIPE") return;
      if (!isSystemError(thrown) || thrown.code !== "EAGAIN") throw thrown;
      Bun.sleepSync(2);
    }
  }
}

/** The only way to standard output and standard error, so everything is escaped and no secret gets through. */
export class Output {
  readonly secrets: Set<string>;
  private readonly shown = new Set<string>();
  private readonly consola: ConsolaInstance;
  private live?: LiveDisplay;
  private groupsWarnings = false;
  /** The last line so far tells of progress or success. */
  private endsOnSuccess = false;

  readonly log: Log = {
    done: (message) => this.consola.success(message),
    info: (message) => this.consola.info(message),
    show: (line) => this.show([line]),
    tell: (diagnostics) => this.diagnostics(diagnostics),
    debug: (message) => this.consola.debug(message),
  };

  constructor(private readonly env: Environment) {
    this.secrets = new Set(tokensIn(env));
    const line = (type: string, text: string): Line =>
      type === "success" ? success(text) : styled("dim", `· ${text}`);
    this.consola = createConsola({
      throttle: 0,
      level: LogLevels.info,
      reporters: [{ log: ({ type, args }) => this.progressLine(line(type, args.join(" "))) }],
    });
  }

  /** --json shows no progress, unless --verbose is given too. Both flags give plain lines, as in a pipe. */
  setDetail({ verbose, json }: { verbose?: boolean; json?: boolean }): void {
    if (verbose) this.consola.level = LogLevels.debug;
    else if (json) this.consola.level = LogLevels.warn;
    else if (isWatched(this.env)) {
      this.groupsWarnings = true;
      if (this.env.TERM !== "dumb") this.startLiveDisplay();
    }
  }

  private startLiveDisplay(): void {
    this.live = new LiveDisplay({
      write: (text) => writeAll(STDERR, text),
      render: (line) => renderLine(line, wantsColor(this.env, true)),
      redact: (text) => this.redact(text),
      note: this.log.info,
    });
    this.log.live = this.live;
  }

  /** Never resumed, since work that a failed command no longer needs may still start tasks. */
  endProgress(): void {
    this.live?.stop();
    this.live?.pause();
  }

  redact(text: string): string {
    // Something this short is no real token, and hiding it would garble ordinary words.
    const secrets = [...this.secrets].filter((secret) => secret.length >= 8);
    return secrets.reduce((hidden, secret) => hidden.replaceAll(secret, "***"), text);
  }

  private print(file: number, lines: readonly Line[]): void {
    this.live?.clear();
    const color = wantsColor(this.env, isatty(file));
    const rendered = lines.map((line) => renderLine(line, color));
    writeAll(
      file,
      this.redact(
        (isActions(this.env) ? rendered.map(escapeWorkflowCommands) : rendered).map((line) => `${line}\n`).join(""),
      ),
    );
  }

  private progressLine(line: Line): void {
    this.print(STDERR, [line]);
    this.endsOnSuccess = true;
  }

  show(lines: readonly Line[]): void {
    this.print(STDERR, lines);
  }

  result(lines: readonly Line[]): void {
    this.print(STDOUT, lines);
    this.endsOnSuccess ||= isSuccess(lines.at(-1));
  }

  /** A log gets the verdict only where a failure would otherwise end on a line of success. */
  verdict(command: string, diagnostics: readonly Diagnostic[]): void {
    const line = closingLine(command, diagnostics);
    if (line && (isWatched(this.env) || (this.endsOnSuccess && hasLevel("error", diagnostics)))) this.show([line]);
  }

  json(value: object): void {
    // JSON.stringify leaves some control characters as they are, and the Actions runner obeys "##[" anywhere.
    const text = formatJson(value).replace(UNPRINTABLE, (found) => (found === "\n" ? found : escapeCharacter(found)));
    writeAll(STDOUT, this.redact(text.replaceAll("##[", "#\\u0023[")));
  }

  /** Each is shown once. */
  diagnostics(all: readonly Diagnostic[]): void {
    const diagnostics = all.filter((one) => !this.shown.has(JSON.stringify(one)));
    for (const one of diagnostics) this.shown.add(JSON.stringify(one));
    if (diagnostics.length > 0) this.endsOnSuccess = false;
    if (isActions(this.env)) writeAll(STDERR, this.redact(diagnostics.map((one) => `${annotation(one)}\n`).join("")));
    else this.show(this.groupsWarnings ? groupedLines(diagnostics) : diagnostics.flatMap(diagnosticLines));
  }
}
