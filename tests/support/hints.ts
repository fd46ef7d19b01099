import { expect } from "bun:test";
import { commandsIn } from "./hint-commands";

/** For `followHint`: the hint's command takes the place of the first run. */
export const INSTEAD = { next: "nothing" };

function filledIn(command, values) {
  return Object.entries(values).reduce((text, [placeholder, value]) => text.replaceAll(placeholder, value), command);
}

/**
 * Does what a user does with a hint: types its commands into a shell, as printed, and tries again. The diagnostic has to
 * be gone then. `run` comes from `world.json`, and the last run is returned.
 *
 * - `about`: text in the message, where the run has several diagnostics with this code.
 * - `pick`: the positions of the commands to type, where the hint offers a choice. All of them by default.
 * - `fill`: what to type for a placeholder, as in `{ "OWNER/REPO": "acme/greet" }`.
 * - `status`: the exit status of the last command, if not 0.
 * - `next`: `"nothing"` where the hint's command takes the place of the first run, or only shows something. A function
 *   does what else the hint asks for, before the second try.
 */
export async function followHint(run, code, { about = "", pick, fill = {}, status = 0, next } = {}) {
  const isIt = (diagnostic) => diagnostic.code === code && diagnostic.message.includes(about);
  const diagnostic = run.diagnostics.find(isIt);
  if (!diagnostic) throw new Error(`The run has no ${code} diagnostic:\n${run.stdout}`);

  const printed = commandsIn(diagnostic.hint);
  const commands = pick ? pick.map((position) => printed[position]) : printed;
  if (!commands.length || commands.includes(undefined)) throw new Error(`No such command in: ${diagnostic.hint}`);

  const script = commands.map((command) => filledIn(command, fill)).join(" && ");
  const typed = await run.shell(script);
  expect(typed.status, `${script}\n${typed.stdout}${typed.stderr}`).toBe(status);
  if (next === "nothing") {
    expect(typed.stderr).not.toContain(`[${code}]`);
    return typed;
  }

  await next?.();
  const again = await run.again();
  expect(again.diagnostics.filter(isIt), `After: ${script}`).toEqual([]);
  return again;
}
