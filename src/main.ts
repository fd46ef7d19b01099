import { version } from "../package.json";
import { READER_FLAG } from "./io/isolation/protocol";

/** With a full store these have no network wait to hide the reader's start in, so it starts while they load. */
const READS_AT_ONCE = ["add", "install", "update", "remove"];

const argv = process.argv.slice(2);

// Everything else loads on demand, so that this answers at once.
if (argv.length === 1 && argv[0] === "--version") {
  console.log(version);
} else if (!Bun.isMainThread) {
  const { watch } = await import("./io/isolation/watchdog");
  watch(argv);
} else if (argv[0] === READER_FLAG && process.send) {
  new Worker(import.meta.url, { argv, ref: false });
  const [{ serveTasks }, { READER_TASKS }] = await Promise.all([
    import("./io/isolation/serve"),
    import("./cli/reader-tasks"),
  ]);
  serveTasks(READER_TASKS);
} else {
  const { pool } = await import("./io/isolation/pool");
  if (READS_AT_ONCE.includes(argv[0] ?? "")) pool.prepare("project");
  const { run } = await import("./cli/run");
  const status = await run(argv, process.env);
  await pool.stop();
  // Exiting outright drops a download that a failed command no longer needs.
  process.exit(status);
}
