// What is written for GitHub Actions: annotations, step outputs and the step summary.

import { appendFileSync } from "node:fs";
import { type Diagnostic, describePlace, type Level } from "../../core/diagnostics/diagnostic";
import { diagnosticList } from "../../core/diagnostics/markdown";
import { printable } from "../../core/text/text";
import type { Environment } from "../../io/settings";

export function isActions(env: Environment): boolean {
  return env.GITHUB_ACTIONS === "true";
}

/** The runner obeys `::` at the start of a line, and `##[` anywhere in it. */
export function escapeWorkflowCommands(line: string): string {
  return line.replace(/^(\s*):(?=:)/, "$1: ").replaceAll("##[", "## [");
}

const ANNOTATIONS: Record<Level, string> = { error: "error", review: "warning", warning: "warning" };

function encode(text: string, special: RegExp): string {
  return escapeWorkflowCommands(printable(text)).replace(special, encodeURIComponent);
}

export function annotation(diagnostic: Diagnostic): string {
  const { level, code, message, hint, file, line, column } = diagnostic;
  const properties = Object.entries({ title: code, file, line, col: column }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encode(`${value}`, /[%:,]/g)}`,
  );
  // The log shows the text alone, so it repeats the place.
  const text = [file ? `${describePlace(diagnostic)}: ${message}` : message, hint].map((part) => encode(part, /%/g));
  return `::${ANNOTATIONS[level]} ${properties.join(",")}::${text.join("%0A")}`;
}

export interface StepReport {
  outputs: Record<string, string | undefined>;
  summary?: string;
  diagnostics: readonly Diagnostic[];
}

/** GitHub drops a step's summary above 1 MiB. */
const SUMMARY_CHARACTERS = 250_000;

export function reportStep(env: Environment, step: StepReport, redact: (text: string) => string): void {
  const outputs = Object.entries(step.outputs).map(([name, value = ""]) => `${name}=${printable(value)}\n`);
  if (env.GITHUB_OUTPUT) appendFileSync(env.GITHUB_OUTPUT, redact(outputs.join("")));
  const summary = step.summary ?? diagnosticList(step.diagnostics);
  const fitting =
    summary.length > SUMMARY_CHARACTERS ? summary.slice(0, summary.lastIndexOf("\n", SUMMARY_CHARACTERS)) : summary;
  if (env.GITHUB_STEP_SUMMARY && fitting) appendFileSync(env.GITHUB_STEP_SUMMARY, `${redact(fitting)}\n\n`);
}
