import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { entryFiles, pretty } from "./samples";
import { readJson, World } from "./world";

/**
 * A registry of acme packages and an empty project. `graph` maps `name@version` to its dependencies, written as
 * `name@range`, or to the options of a release.
 */
export async function projectWorld(graph, manifest = { deps: [] }) {
  const world = await World.create();
  const packages = {};
  const publish = (releases) => {
    for (const [spec, options] of Object.entries(releases)) {
      const [name, version] = spec.split("@");
      packages[name] ??= world.package(`acme/${name}`);
      packages[name].release(
        version,
        Array.isArray(options) ? { manifest: { deps: options.map((dep) => `acme/${dep}`) } } : options,
      );
    }
    world.registry.commit(entryFiles(Object.values(packages).map((pkg) => pkg.entry())));
  };
  publish(graph);
  const cwd = world.folder("my project", manifest ? { "vix.json": pretty(manifest) } : {});
  const rows = () => readJson(cwd, "vix.lock").dependencies;
  return {
    world,
    packages,
    publish,
    cwd,
    rows,
    vix: (args, env = {}) => world.json(args, { cwd, env }),
    text: async (args) => (await world.run(args, { cwd })).stdout,
    locked: () => rows().map(({ id, version }) => `${id.replace("acme/", "")}@${version}`),
    deps: () => readJson(cwd, "vix.json").deps,
    stored: (name, version) => join(world.home, ".vix/store/git", `acme.${name}`, packages[name].commits[version]),
  };
}

/** Every file and link below a folder, to compare before and after. */
export function contentsOf(folder) {
  return Object.fromEntries(
    readdirSync(folder, { withFileTypes: true }).map((child) => {
      const path = join(folder, child.name);
      if (child.isSymbolicLink()) return [child.name, readlinkSync(path)];
      return [child.name, child.isDirectory() ? contentsOf(path) : readFileSync(path, "latin1")];
    }),
  );
}
