import { join } from "node:path";
import { BINARY } from "../../.github/scripts/compile";
import { entryFiles, entryOf, pretty } from "../support/samples";
import { World, writeFiles } from "../support/world";
import { erase, headers, manyEntries, metadata, tagged } from "./fixtures";
import { program } from "./measure";
import { realVix } from "./real-vix";

/** For each kind of job, the round trips of which each needs the answer to the one before. */
const ROUND_TRIPS = {
  offline: 0,
  // Refs are listed with one request, and several repositories are asked side by side.
  listRefs: 1,
  // The redirect and then the archive. Beside them, the head and then its commit.
  coldSync: 2,
  // The head, and then the new objects.
  laterSync: 2,
  // A public commit takes one request, and packages are fetched side by side.
  fetch: 1,
};

const ours = (line) => [[BINARY, ...line.split(" ")]];
const address = (world, repo) => `${world.github.urls.web}/${repo.slug}.git`;

/** What `vix registry sync` runs in a clone that exists. */
const refresh = (clone) =>
  ["fetch -q origin --prune", "checkout -q -B main origin/main", "reset -q --hard origin/main"].map((step) => [
    "git",
    "-C",
    clone,
    ...step.split(" "),
  ]);

function cloning(world) {
  const clone = join(world.root, "clone");
  return { clone, command: ["git", "clone", "-q", "--depth=1", address(world, world.registry), clone] };
}

const READ_ALL = `const fs = require("node:fs"), folder = process.argv[2];
for (const name of fs.readdirSync(folder)) JSON.parse(fs.readFileSync(folder + "/" + name, "utf8"));`;

async function largeIndex(line, prepare = () => {}, withApi = false) {
  const world = await World.create(manyEntries(10_000, withApi));
  world
    .package("acme/hello")
    .release("1.0.0", { files: headers("hello") })
    .register();
  const [cwd, vixProject] = [world.folder(), world.folder()];
  await world.run("add acme/hello", { cwd });
  return {
    world,
    roundTrips: ROUND_TRIPS.offline,
    ours: { commands: ours(line), cwd, prepare: () => prepare(cwd) },
    baseline: { commands: [[await program(world, READ_ALL), join(world.index, "index")]] },
    vix: await realVix(world, line, { cwd: vixProject, prepare: () => prepare(vixProject) }),
  };
}

function emptyProject(folder) {
  erase(folder, ".vix");
  writeFiles(folder, { "vix.json": pretty({ deps: [] }), "vix.lock": null });
}

async function coldSync(entries, goalMegabytes?: number) {
  const world = await World.create(entries);
  const { clone, command } = cloning(world);
  return {
    world,
    roundTrips: ROUND_TRIPS.coldSync,
    goalMegabytes,
    ours: { commands: ours("registry sync"), prepare: () => erase(world.home, ".vix") },
    baseline: { commands: [command, ...refresh(clone)], prepare: () => erase(clone) },
    vix: await realVix(world, "registry sync", { prepare: erase }),
  };
}

/** Somebody has published since each side's last sync. */
async function syncAfterRelease(count) {
  const entries = manyEntries(count);
  const world = await World.create(entries);
  const { clone, command } = cloning(world);
  await Promise.all([world.exec(command), world.run("registry sync", { env: { VIX_TIMEOUT: "600" } })]);
  const files = Object.entries(entries);
  let releases = 0;
  const publish = () => {
    const [path, text] = files[(++releases * 7) % count];
    world.registry.commit({ [path]: text.replaceAll("0.4.0", "0.9.0") });
  };
  return {
    world,
    roundTrips: ROUND_TRIPS.laterSync,
    ours: { commands: ours("registry sync"), prepare: publish },
    baseline: { commands: refresh(clone) },
  };
}

/** Seven packages, each of which needs the one before, listed as publishing lists them. */
async function chainOfSeven() {
  const world = await World.create(manyEntries(135));
  const packages = Array.from({ length: 7 }, (_, at) => {
    const deps = at > 0 ? [{ id: `acme/layer${at - 1}`, version: "1.0.0" }] : [];
    const pkg = world.package(`acme/layer${at}`).release("1.0.0", { manifest: { deps }, files: headers(`layer${at}`) });
    return pkg.register({ dependencies: { registry: deps } });
  });
  const [cwd, clones] = [world.folder(), join(world.root, "clones")];
  await world.run("add acme/layer6", { cwd });
  const commands = packages.map(({ repo }) => ["git", "clone", "-q", address(world, repo), join(clones, repo.name)]);
  return { world, cwd, baseline: { commands, prepare: () => erase(clones) } };
}

/** Every package has a README, 13 documented headers and an earlier release. They share a repository, and each asks it. */
async function siteWithSources() {
  const world = await World.create();
  const section = "## A step\n\nSome words on `std::string`.\n\n```cpp\nint main() { return 0; }\n```\n\n";
  const files = (revision) => ({ files: { ...headers("hello", revision), "README.md": section.repeat(40) } });
  const pkg = world.package("acme/hello").release("1.0.0", files(0)).release("1.1.0", files(1));
  const ids = Array.from({ length: 1350 }, (_, at) => `owner${at % 70}/p${at}`);
  const cwd = world.folderRegistry(
    entryFiles(ids.map((id, at) => entryOf(id, pkg.repo.url, pkg.commits, metadata(id, at)))),
  );
  await world.run("registry site --out first --sources", { cwd });
  const prepare = () => erase(cwd, "site");
  return {
    world,
    roundTrips: ROUND_TRIPS.listRefs,
    ours: { commands: ours("registry site --out site --sources"), cwd, prepare },
    baseline: { commands: ours("registry site --out site"), cwd, prepare },
  };
}

// The name, the goal for ours divided by the baseline, how many rounds, and the set-up.
export const JOBS = [
  ["Cold sync, 135 entries", 0.4, 11, () => coldSync(manyEntries(135))],
  ["Cold sync, 10,000 entries with API documents", 0.9, 3, () => coldSync(manyEntries(10_000, true), 150)],
  ["Sync after a release, 135 entries", 0.8, 11, () => syncAfterRelease(135)],
  ["Sync after a release, 10,000 entries", 0.8, 7, () => syncAfterRelease(10_000)],
  ["Sync after a release, 100,000 entries", 1, 3, () => syncAfterRelease(100_000)],
  [
    "Sync with nothing new",
    0.65,
    11,
    async () => {
      const world = await World.create(manyEntries(135));
      const { clone, command } = cloning(world);
      await Promise.all([world.exec(command), world.run("registry sync")]);
      return {
        world,
        roundTrips: ROUND_TRIPS.listRefs,
        ours: { commands: ours("registry sync") },
        baseline: { commands: refresh(clone) },
        vix: await realVix(world, "registry sync"),
      };
    },
  ],
  [
    "Dry run of a new version, with the API check",
    0.5,
    11,
    async () => {
      const world = await World.create(manyEntries(135));
      const pkg = world
        .package("acme/hello")
        .release("1.0.0", { files: headers("hello") })
        .register();
      pkg.release("1.1.0", { files: headers("hello", 1) });
      const { clone, command } = cloning(world);
      await Promise.all([world.exec(command), world.run("registry sync")]);
      const listing = ["git", "ls-remote", "--tags", address(world, pkg.repo), "v1.1.0"];
      return {
        world,
        roundTrips: ROUND_TRIPS.listRefs,
        ours: { commands: ours("1.1.0 --dry-run"), cwd: pkg.clone() },
        baseline: { commands: [listing, ...refresh(clone)] },
      };
    },
  ],
  [
    "Cold install of 7 locked packages",
    0.3,
    7,
    async () => {
      const { world, cwd, baseline } = await chainOfSeven();
      const cold = (home) => [join(home, "store"), join(cwd, ".vix")].map((path) => erase(path));
      return {
        world,
        roundTrips: ROUND_TRIPS.fetch,
        ours: { commands: ours("install"), cwd, prepare: () => cold(join(world.home, ".vix")) },
        baseline,
        vix: await realVix(world, "install", { cwd, prepare: cold }),
      };
    },
  ],
  [
    "First add of a chain of 7",
    0.45,
    7,
    async () => {
      const { world, cwd, baseline } = await chainOfSeven();
      const prepare = () => [erase(world.home, ".vix/store"), emptyProject(cwd)];
      return {
        world,
        roundTrips: ROUND_TRIPS.fetch,
        ours: { commands: ours("add acme/layer6"), cwd, prepare },
        baseline,
      };
    },
  ],
  [
    "Tag check of an entry with 40 versions",
    0.02,
    3,
    async () => {
      const world = await World.create();
      const pkg = tagged(world, "acme/hello", 40);
      const listings = Object.keys(pkg.commits).flatMap((version) =>
        Array(4).fill(["git", "ls-remote", address(world, pkg.repo), `refs/tags/v${version}`]),
      );
      return {
        world,
        roundTrips: ROUND_TRIPS.listRefs,
        ours: { commands: ours("registry validate"), cwd: world.folderRegistry(entryFiles([pkg.entry()])) },
        baseline: { commands: listings, once: true },
      };
    },
  ],
  [
    "Index 135 repositories, 622 tags, nothing new",
    0.02,
    3,
    async () => {
      const world = await World.create();
      const packages = Array.from({ length: 135 }, (_, at) => tagged(world, `acme/p${at}`, at < 82 ? 5 : 4));
      const cwd = world.folderRegistry(entryFiles(packages.map((pkg, at) => pkg.entry(metadata(pkg.id, at)))));
      const listings = packages.flatMap(({ repo, commits }) =>
        Object.keys(commits).map((version) => ["git", "ls-remote", address(world, repo), `refs/tags/v${version}`]),
      );
      // The first run also fetches the bare rows' tags, to see whether they hide anything.
      await world.run("registry index", { cwd });
      return {
        world,
        roundTrips: ROUND_TRIPS.listRefs,
        ours: { commands: ours("registry index"), cwd },
        baseline: { commands: listings, once: true },
      };
    },
  ],
  ["Search at 10,000 entries", 0.2, 11, () => largeIndex("search json parser")],
  ["Search at 10,000 entries with API documents", 0.25, 3, () => largeIndex("search json parser", undefined, true)],
  ["Warm add at 10,000 entries", 0.25, 11, () => largeIndex("add acme/hello", emptyProject)],
  ["Warm site with sources, 1,350 packages", undefined, 3, siteWithSources],
  [
    "--version",
    3,
    101,
    async () => {
      const world = await World.create();
      return {
        world,
        roundTrips: ROUND_TRIPS.offline,
        ours: { commands: ours("--version") },
        baseline: { commands: [[await program(world, "")]] },
      };
    },
  ],
];
