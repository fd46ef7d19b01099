// `npm run bench:scaling -- [WORD...]` gives each reader of outside text an input, and then ten times as much of it.
import { printHead, printRow } from "./measure";
import { READERS } from "./scaling-cases";

const SIZE = 2000;
const MAX_RUN_MS = 60_000;
/** Linear work grows 10 times, and quadratic work 100 times. */
const MAX_GROWTH = 30;
/** Below this, the ratio is noise. */
const LEAST_MS = 100;

async function processorTime({ read, prepare }, input) {
  const prepared = await prepare(input);
  Bun.gc(true);
  const start = process.cpuUsage();
  await read(prepared);
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

/** Each case has a process of its own, which can be stopped. The small input is repeated until the code is compiled. */
async function measureHere(name, dimension) {
  const reader = READERS[name];
  const time = (n) => processorTime(reader, reader.inputs[dimension](n));
  const small = [];
  for (let round = 0; round < 4; round++) small.push(await time(SIZE));
  console.log(JSON.stringify([Math.min(...small), await time(SIZE * 10)]));
}

function measureAll(words) {
  printHead("Reader", "What grows", "1x", "10x", "Growth");
  for (const [name, { inputs }] of Object.entries(READERS)) {
    for (const dimension of Object.keys(inputs)) {
      if (words.length > 0 && !words.some((word) => `${name} ${dimension}`.includes(word))) continue;
      const run = Bun.spawnSync([process.execPath, import.meta.path, "--case", name, dimension], {
        timeout: MAX_RUN_MS,
      });
      const [small, large] = run.success ? JSON.parse(`${run.stdout}`) : [];
      const isSuperlinear = large > LEAST_MS && large > small * MAX_GROWTH;
      const fault = run.exitedDueToTimeout ? `over ${MAX_RUN_MS / 1000} s` : /^\w*error.*/im.exec(`${run.stderr}`)?.[0];
      const cells = run.success
        ? [
            `${small.toFixed(1)} ms`,
            `${large.toFixed(1)} ms`,
            `${(large / small).toFixed(0)}${isSuperlinear ? " (superlinear)" : ""}`,
          ]
        : ["", "", `stopped: ${fault}`];
      printRow(name, dimension, ...cells);
    }
  }
}

const args = process.argv.slice(2);
if (args[0] === "--case") await measureHere(args[1], args[2]);
else measureAll(args);
