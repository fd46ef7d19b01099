import { expect } from "bun:test";
import { commandsIn } from "./hint-commands";

/** As `followHint`, for text that is no diagnostic, such as CMake's: types the last command that it has for our program. */
export async function followOutput({ world, cwd }, output, [placeholder, value] = ["", ""]) {
  const commands = output.split("\n").flatMap((line) => commandsIn(line.trim()));
  const command = commands.findLast((one) => one.startsWith("vix-publish "));
  if (!command) throw new Error(`No command in:\n${output}`);
  const typed = await world.shell(command.replace(placeholder, value), { cwd });
  expect(typed.status, `${command}\n${typed.stderr}`).toBe(0);
}
