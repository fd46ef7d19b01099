import { BINARY } from "../../.github/scripts/compile";
import { colouredScreen } from "./screen";

/** Runs the binary in a pseudo-terminal. Each of `answers` is a text to wait for, and what to type then. */
export async function atTerminal(world, args, { cwd = world.root, env = {}, cols = 200, answers = [] } = {}) {
  const decoder = new TextDecoder();
  const closed = Promise.withResolvers();
  let raw = "";
  const data = (terminal, bytes) => {
    raw += decoder.decode(bytes, { stream: true });
    if (answers[0] && raw.includes(answers[0][0])) terminal.write(answers.shift()[1]);
  };
  const child = Bun.spawn([BINARY, ...args.split(" ").filter(Boolean)], {
    cwd,
    env: { ...world.env, ...env },
    terminal: { data, cols, exit: closed.resolve },
    timeout: 60_000,
  });
  const [status] = await Promise.all([child.exited, closed.promise]);
  return { status, signal: child.signalCode, raw, screen: Bun.stripANSI(colouredScreen(raw)).split("\n") };
}
