import { version } from "../../package.json";
import { type Diagnostic, error, Failure, hasLevel } from "../core/diagnostics/diagnostic";
import { Report } from "../io/context";
import { isSystemError } from "../io/files/files";
import { describeSystemError } from "../io/files/write-failure";
import { type Environment, readSettings } from "../io/settings";
import type { Command, Outcome } from "./command";
import { COMMAND_TABLE, COMMANDS, DEFAULT_COMMAND, loadCommand } from "./commands";
import { findCommand, parseCommandLine } from "./flags/argv";
import { keepFlags } from "./flags/keep-flags";
import { isActions, reportStep } from "./output/actions";
import { Output } from "./output/output";
import { renderLine } from "./output/style";
import { isInteractive } from "./output/terminal";

const EXIT = { done: 0, failed: 1, usage: 2, waiting: 3 } as const;

function exitCode(diagnostics: readonly Diagnostic[]): number {
  if (diagnostics.some(({ code }) => code === "usage")) return EXIT.usage;
  if (hasLevel("error", diagnostics)) return EXIT.failed;
  return hasLevel("review", diagnostics) ? EXIT.waiting : EXIT.done;
}

function explain(thrown: unknown, output: Output): Diagnostic[] {
  // The cleanup of a `using` block failed too. What went wrong first is what the user has to know.
  if (thrown instanceof SuppressedError) return explain(thrown.suppressed, output);
  if (thrown instanceof Failure) return thrown.diagnostics;
  if (isSystemError(thrown)) return [describeSystemError(thrown)];
  if (thrown instanceof Error) for (const line of thrown.stack?.split("\n") ?? []) output.log.debug(line);
  return [
    error("internal", `vix-publish ${version} failed: ${thrown}`, "Please report this, with the output of --verbose."),
  ];
}

interface CommandLine extends ReturnType<typeof parseCommandLine> {
  /** Undefined where no command is named. */
  name?: string;
  command: Command;
}

async function readCommandLine(argv: string[]): Promise<CommandLine> {
  try {
    const invocation = findCommand(argv);
    const command = await loadCommand(invocation.name ?? DEFAULT_COMMAND);
    return { name: invocation.name, command, ...parseCommandLine(invocation, command) };
  } catch (thrown) {
    const better = thrown instanceof Failure && (await (await import("./flags/redirect")).redirect(argv));
    throw better ? new Failure([better]) : thrown;
  }
}

/** The line has no command, version or flag of `publish`. With --json a program runs it, and that is not asked. */
function asksForNothing({ name, command, globals, args }: CommandLine): boolean {
  return !name && !globals.json && Object.keys(command.args).every((key) => args[key] === undefined);
}

/** Keeps -C and --registry in hints. Not for those who run a registry, whose hints are typed in other repositories. */
function withFlagsOf(line: CommandLine | undefined, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  if (!line || COMMANDS.get(line.name ?? DEFAULT_COMMAND)?.group === "Run a registry") return [...diagnostics];
  return diagnostics.map((one) => keepFlags(line.globals, one));
}

async function dispatch(line: CommandLine, env: Environment, output: Output, report: Report): Promise<Outcome> {
  const { name, command, globals, args } = line;
  if (globals.version) return { json: { version }, lines: [version] };
  if (globals.help) {
    const { commandHelp, generalHelp } = await import("./flags/help");
    const lines = name ? commandHelp(name, command) : await generalHelp();
    return { json: { help: lines.map((line) => renderLine(line, false)).join("\n") }, lines };
  }
  output.setDetail(globals);
  const settings = readSettings(globals, env);
  const log = { ...output.log, tell: (early: readonly Diagnostic[]) => output.diagnostics(withFlagsOf(line, early)) };
  const context = { settings, report, log, secrets: output.secrets };
  if (!asksForNothing(line) || !isInteractive(env)) return command.run(context, args, COMMAND_TABLE);
  const { publishAfterAsking } = await import("./commands/author/publish-after-asking");
  return publishAfterAsking(context, (lines) => output.show(lines));
}

/** Writes the step's outputs and summary, and says whether that worked. */
function reportToActions(
  env: Environment,
  output: Output,
  outcome: Outcome | undefined,
  diagnostics: readonly Diagnostic[],
): boolean {
  const outputs = outcome ? (outcome.outputs ?? {}) : { status: "error" };
  try {
    reportStep(env, { outputs, summary: outcome?.summary, diagnostics }, (text) => output.redact(text));
    return true;
  } catch (thrown) {
    output.diagnostics(explain(thrown, output));
    return false;
  }
}

/** Runs one command. This is the one place that prints its outcome or its failure, and decides the exit code. */
export async function run(argv: string[], env: Environment): Promise<number> {
  // Read ahead of parsing, since they also govern how a usage error is told.
  const flags = argv.includes("--") ? argv.slice(0, argv.indexOf("--")) : argv;
  const output = new Output(env);
  const report = new Report(flags.includes("--strict"));
  const reportFailure = (thrown: unknown): undefined => void report.addAll(explain(thrown, output));
  const line = await readCommandLine(argv).catch(reportFailure);
  const outcome = line && (await dispatch(line, env, output, report).catch(reportFailure));
  output.endProgress();
  if (report.failed && !hasLevel("error", report.diagnostics)) {
    report.add(error("strict", "Under --strict, warnings fail.", "Fix them, or run without --strict."));
  }

  const diagnostics = withFlagsOf(line, report.diagnostics);
  output.diagnostics(diagnostics);
  if (flags.includes("--json")) {
    output.json({ ...(outcome?.json ?? { status: "error" }), ...(diagnostics.length > 0 && { diagnostics }) });
  } else {
    if (outcome) output.result(outcome.lines);
    if (!outcome?.keepsRunning) output.verdict(line?.name ?? DEFAULT_COMMAND, diagnostics);
  }
  if (isActions(env) && !reportToActions(env, output, outcome, diagnostics)) return EXIT.failed;
  if (outcome?.keepsRunning) await new Promise(() => {});
  return exitCode(diagnostics);
}
