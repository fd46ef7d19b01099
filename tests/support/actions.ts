// The part of a GitHub Actions runner that our action and workflows need.
import { delimiter, join } from "node:path";
import { parse } from "yaml";
import { ROOT } from "../../.github/scripts/compile";
import { readText, writeFiles } from "./world";

export const ACTION = join(ROOT, ".github/actions/vix-publish");
export const action = parse(readText(ACTION, "action.yml"));

/** Fills in `${{ a || b }}` from `values`. */
export function expand(text, values) {
  const firstSet = (keys) => keys.map((key) => values[key]).find(Boolean) ?? "";
  return `${text}`.replace(/\$\{\{ (.+?) \}\}/g, (_, keys) => firstSet(keys.split(" || ")));
}

/** Runs shell steps as a runner does, and stops at the first that fails. */
export async function runSteps(world, cwd, steps, values, jobEnv = {}) {
  const files = ["PATH", "OUTPUT", "STEP_SUMMARY"];
  const temp = writeFiles(join(world.root, "runner"), Object.fromEntries(files.map((name) => [name, ""])));
  const runner = {
    GITHUB_ACTIONS: "true",
    GITHUB_API_URL: world.github.urls.api,
    GITHUB_REF: values["github.ref"] ?? "refs/tags/v1.0.0",
    GITHUB_ACTION_PATH: ACTION,
    RUNNER_TEMP: temp,
    ...Object.fromEntries(files.map((name) => [`GITHUB_${name}`, join(temp, name)])),
    ...jobEnv,
  };
  let result = {};
  for (const step of steps.filter(({ run }) => run)) {
    const env = Object.entries(step.env ?? {}).map(([name, value]) => [name, expand(value, values)]);
    const PATH = [readText(temp, "PATH").trim(), world.env.PATH].join(delimiter);
    result = await world.exec(["bash", "-eo", "pipefail", "-c", step.run], {
      cwd,
      env: { ...runner, PATH, ...Object.fromEntries(env) },
    });
    if (result.status !== 0) break;
  }
  return { ...result, outputs: readText(temp, "OUTPUT"), summary: readText(temp, "STEP_SUMMARY") };
}

/** The values of the action's inputs: those that are given, and the defaults. */
export function inputsOf(given) {
  const inputs = Object.entries(action.inputs);
  return Object.fromEntries(inputs.map(([name, input]) => [`inputs.${name}`, `${given[name] ?? input.default ?? ""}`]));
}
