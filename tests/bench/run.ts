// `npm run bench -- [WORD...]` runs the benchmarks whose name has one of the words, or all.
import { cpus, totalmem } from "node:os";
import { BINARY } from "../../.github/scripts/compile";
import { closeWorlds, World } from "../support/world";
import { BUILD_JOBS } from "./build-jobs";
import { erase, manyEntries } from "./fixtures";
import { JOBS } from "./jobs";
import { duration, LATENCY_MS, measure, peakMemory, printHead, printRow, program, size } from "./measure";
import { PACKAGE_JOBS } from "./package-jobs";

const words = process.argv.slice(2);
const isWanted = (name) => words.length === 0 || words.some((word) => name.toLowerCase().includes(word.toLowerCase()));
const vixColumns = process.env.BENCH_VIX ? ["`vix`", "Ours / `vix`"] : [];

/** The least that a job can take: the start of a process, and the round trips of which each needs the one before. */
function limitOf({ roundTrips }, startMs) {
  return roundTrips === undefined ? "" : `${duration(startMs + roundTrips * LATENCY_MS)} (${roundTrips})`;
}

console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB; ${LATENCY_MS} ms added to each request`,
);
console.log("Limit: the start of an empty Bun program, plus the serial round trips, which are counted in brackets");
printHead("Job", "Ours", "Limit", "Baseline", "Ratio", "Goal", "Requests", "Bytes", "Peak memory", ...vixColumns);
for (const [name, goal, rounds, setUp] of [...JOBS, ...PACKAGE_JOBS, ...BUILD_JOBS].filter(([name]) =>
  isWanted(name),
)) {
  const job = await setUp();
  const turns = Number(process.env.BENCH_ROUNDS ?? rounds);
  const empty = { commands: [[await program(job.world, "")]] };
  const contenders = [job.ours, job.baseline, empty, job.vix].filter(Boolean);
  const [ours, baseline, start, vix] = await measure(job.world, contenders, turns);
  const ratio = ({ milliseconds }) => (ours.milliseconds / milliseconds).toPrecision(2);
  const verdict = `${goal ?? "none"}${ours.milliseconds / baseline.milliseconds > goal ? " (missed)" : ""}`;
  const beside = vix ? [duration(vix.milliseconds), ratio(vix)] : vixColumns.map(() => "");
  printRow(
    name,
    duration(ours.milliseconds),
    limitOf(job, start.milliseconds),
    duration(baseline.milliseconds),
    ratio(baseline),
    verdict,
    `${ours.requests} / ${baseline.requests}`,
    `${size(ours.bytes)} / ${size(baseline.bytes)}`,
    await peakMemory(job.world, job.ours, job.goalMegabytes),
    ...beside,
  );
  if (job.buildFolderBytes) {
    const [own, plain] = job.buildFolderBytes();
    const against = [(own / plain).toPrecision(2), `1.5${own / plain > 1.5 ? " (missed)" : ""}`];
    printRow("Size of that build folder", size(own), "", size(plain), ...against, "", "", "");
  }
  closeWorlds();
}

const sizes = [1350, 10_000].filter((count) => isWanted(`scale-${count}-`));
if (sizes.length > 0) printHead("Entries", "Cold sync", "Validate, offline", "Search", "Site");
for (const count of sizes) {
  const world = await World.create(manyEntries(count));
  await world.run("registry sync", { env: { VIX_TIMEOUT: "600" } });
  const ours = (line, prepare) => ({ commands: [[BINARY, ...line.split(" ")]], prepare });
  const contenders = [
    ours("registry sync", () => erase(world.home, ".vix")),
    ours("registry validate --offline"),
    ours("search json parser"),
    ours("registry site --out site", () => erase(world.root, "site")),
  ];
  const results = await measure(world, contenders, 3);
  const cells = [];
  for (const [at, { milliseconds }] of results.entries())
    cells.push(`${duration(milliseconds)}, ${await peakMemory(world, contenders[at])}`);
  printRow(count.toLocaleString("en"), ...cells);
  closeWorlds();
}
