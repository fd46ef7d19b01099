import { createInterface } from "node:readline/promises";
import type { Prompts } from "../../author/init/questions";
import { fail } from "../../core/diagnostics/diagnostic";
import { printable } from "../../core/text/text";
import type { Log } from "../../io/context";
import type { Environment } from "../../io/settings";
import { isInteractive } from "./terminal";

/** Loaded on the first question, since most runs have none. */
async function library(): Promise<typeof import("consola").consola> {
  return (await import("consola")).consola;
}

function answered<T>(answer: T | null): T {
  return answer ?? fail("cancelled", "Nothing is written.", "Run the same command again when you are ready.");
}

const PROMPTS: Prompts = {
  async text(question, placeholder) {
    const options = { type: "text", placeholder, default: "", cancel: "null" } as const;
    const answer = await (await library()).prompt(printable(question), options);
    // An empty answer comes as undefined, and a cancelled one as null.
    return answered(answer === undefined ? "" : answer).trim();
  },
  async select(question, choices) {
    const options = [...choices];
    return answered(await (await library()).prompt(printable(question), { type: "select", options, cancel: "null" }));
  },
  async confirm(question) {
    return answered(await (await library()).prompt(printable(question), { type: "confirm", cancel: "null" }));
  },
};

/** Undefined where nobody is there to answer, or the terminal cannot draw a prompt. */
export function terminalPrompts(env: Environment): Prompts | undefined {
  return isInteractive(env) && env.TERM !== "dumb" ? PROMPTS : undefined;
}

/** Asks on standard error. Anything but yes is no, and so is the end of the input. */
export async function ask(log: Log, question: string): Promise<boolean> {
  using _paused = log.live?.pause();
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  const closed = new Promise<undefined>((resolve) => terminal.once("close", () => resolve(undefined)));
  const answer = await Promise.race([terminal.question(printable(question)), closed]);
  terminal.close();
  // The end of the input leaves the cursor behind the question.
  if (answer === undefined) log.show("");
  return /^y(es)?$/i.test(answer?.trim() ?? "");
}
