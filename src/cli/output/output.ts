import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import { type ConsolaInstance, createConsola, LogLevels } from "consola/core";
import { type Diagnostic, describePlace, type Level } from "../../core/diagnostics/diagnostic";
import { formatJson } from "../../core/json/json";
import { escapeCharacter, UNPRINTABLE } from "../../core/text/text";
import type { Log } from "../../io/context";
import { isSystemError } from "../../io/files/files";
import { tokensIn } from "../../io/github/token";
import type { Environment } from "../../io/settings";
import { annotation, disarm, isActions } from "./actions";
import { type Line, renderLine, type Style, styled, success, wantsColor } from "./style";

const STDOUT = 1;
const STDERR = 2;
const LEVELS: Record<Level, [label: string, style: Style]> = {
  error: ["error", "red"],
  review: ["waiting", "magenta"],
  warning: ["warning", "yellow"],
};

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

  readonly log: Log = {
    done: (message) => this.consola.success(message),
    info: (message) => this.consola.info(message),
    show: (line) => this.print(STDERR, [line]),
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
      reporters: [{ log: ({ type, args }) => this.print(STDERR, [line(type, args.join(" "))]) }],
    });
  }

  /** Under --json only trouble is told, unless more is asked for. */
  setDetail({ verbose, json }: { verbose?: boolean; json?: boolean }): void {
    if (verbose) this.consola.level = LogLevels.debug;
    else if (json) this.consola.level = LogLevels.warn;
  }

  redact(text: string): string {
    // Something this short is no real token, and hiding it would garble ordinary words.
    const secrets = [...this.secrets].filter((secret) => secret.length >= 8);
    return secrets.reduce((hidden, secret) => hidden.replaceAll(secret, "***"), text);
  }

  private print(file: number, lines: readonly Line[]): void {
    const color = wantsColor(this.env, isatty(file));
    const rendered = lines.map((line) => renderLine(line, color));
    writeAll(
      file,
      this.redact((isActions(this.env) ? rendered.map(disarm) : rendered).map((line) => `${line}\n`).join("")),
    );
  }

  result(lines: readonly Line[]): void {
    this.print(STDOUT, lines);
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
    if (isActions(this.env)) writeAll(STDERR, this.redact(diagnostics.map((one) => `${annotation(one)}\n`).join("")));
    else this.print(STDERR, diagnostics.flatMap(diagnosticLines));
  }
}

function diagnosticLines(diagnostic: Diagnostic): Line[] {
  const { level, code, message, hint, file } = diagnostic;
  const [label, style] = LEVELS[level];
  return [
    [styled(style, `${label}[${code}]`), " ", message],
    ...(file ? [[styled("dim", "    at "), describePlace(diagnostic)]] : []),
    [styled("dim", "  hint "), styled("cyan", hint)],
  ];
}
