// Builds one package in a consumer: its library, each header alone, and all of them in two source files.

import { fail } from "../core/diagnostics/diagnostic";
import type { Log } from "../io/context";
import { during } from "../io/progress";
import type { Graph } from "../project/graph";
import { describeRow } from "../project/store/store";
import { hintForStoppedBuild } from "./build-hints";
import { SKIP_HINT } from "./compile/tools";
import { Consumer } from "./consumer";
import type { BuildFault, Findings } from "./findings";
import { type HeaderSet, headerSetOf, type OfferedHeader } from "./offered-headers";
import type { ToolResult, TrialRunner } from "./trial-runner";
import { tryHeaders } from "./try-headers";
import { tryTogether } from "./try-together";

export interface TrialResult extends Findings {
  consumer: Consumer;
  /** How many headers compile alone. */
  headers: number;
  /** Those that do not, and need not. */
  skipped: string[];
  /** The errors of the headers that are skipped or unchecked. One is a fault if another version of a dependency brings it. */
  excused: BuildFault[];
  /** Those that link as one program. */
  linked: readonly OfferedHeader[];
  /** Absent for a program, and where the build stopped before the headers were tried. */
  set?: HeaderSet;
}

/** An old CMake is a fault of the machine, and not of the package. */
function requireNewEnoughCMake({ ok, output }: ToolResult): void {
  const [, needed, found] = /CMake (\S+) or higher is required\.\s+You are running version (\S+)/.exec(output) ?? [];
  if (ok || !needed) return;
  fail("tool-missing", `The build needs CMake ${needed}, and this is ${found}.`, `Install a newer one. ${SKIP_HINT}`);
}

export async function tryPackage(runner: TrialRunner, graph: Graph, id: string): Promise<TrialResult> {
  const { context } = runner;
  const consumer = await Consumer.install(runner, graph, id);
  const { row, profile, standard } = consumer.tried;
  const untried: TrialResult = {
    consumer,
    headers: 0,
    skipped: [],
    excused: [],
    linked: [],
    faults: [],
    unchecked: [],
  };
  const stopped = (result: ToolResult, what: string): TrialResult => {
    const error = consumer.explain(result);
    const hint = hintForStoppedBuild(error, standard);
    return { ...untried, faults: [{ ...error, code: "build-failed", what, hint }] };
  };
  const configured = await consumer.configure();
  requireNewEnoughCMake(configured);
  if (!configured.ok) return stopped(configured, "CMake stops");
  if (consumer.installed.some((one) => one.profile.isCompiled)) {
    context.log.info(`Building ${describeRow(row)}`);
    const built = await during(context.log, "Compiling its sources", consumer.buildLibraries());
    if (!built.ok) return stopped(built, "The build stops");
  }
  if (profile.type === "executable") return untried;
  const set = await headerSetOf(context, consumer);
  const alone = await tryHeaders(context, consumer, set);
  const together = await during(
    context.log,
    "Linking the headers together",
    tryTogether(context, consumer, set, alone.compiling),
  );
  return {
    ...{ consumer, set, headers: alone.compiling.length, skipped: alone.skipped, excused: alone.excused },
    linked: together.linked,
    faults: [...alone.faults, ...together.faults],
    unchecked: [...alone.unchecked, ...together.unchecked],
  };
}

/** The first thing that fails in one trial of a package, and did not in an earlier one. */
export function newFault(now: TrialResult, before: TrialResult): BuildFault | undefined {
  const known = [...before.faults, ...before.excused];
  if (known.some(({ code }) => code === "build-failed")) return undefined;
  return [...now.faults, ...now.excused].find(({ what }) => !known.some((old) => old.what === what));
}

/** A fault as one sentence. The rest of what the tool printed goes to --verbose. */
export function describeFault(log: Log, { what, message, output }: BuildFault): string {
  for (const line of output.split("\n").filter(Boolean)) log.debug(line);
  return `${what}: ${message.replace(/\.$/, "")}.`;
}
