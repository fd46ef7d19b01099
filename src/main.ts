import { version } from "../package.json";

const argv = process.argv.slice(2);

// Everything else loads on demand, so that this answers at once.
if (argv.length === 1 && argv[0] === "--version") {
  console.log(version);
} else {
  const { run } = await import("./cli/run");
  // Exiting outright drops a download that a failed command no longer needs.
  process.exit(await run(argv, process.env));
}
