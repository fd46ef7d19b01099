import { constant, header } from "./cmake";
import { GIT_ENV } from "./git";
import { entryFile, pretty, registryMeta } from "./samples";
import { World } from "./world";

export const ON_PUBLIC = { upstream: "vixcpp/registry" };
export const BOUND = { registries: { corp: "corp/registry" } };

/** A release of corp/billing that adds 2 to what the public acme/base returns. */
export const billing = (manifest = {}) => ({
  manifest: { deps: [{ id: "acme/base", version: "^1.0.0" }], ...BOUND, ...manifest },
  files: header("billing", "inline int billing() { return base() + 2; }", "base"),
});

/** The public registry with acme/base, the private corp/registry, and the private repository of corp/billing. */
export async function companyWorld(policy = ON_PUBLIC) {
  const world = await World.create();
  const base = world.package("acme/base").release("1.0.0", constant("base", 40)).register();
  const registry = world.github.createRepo("corp/registry");
  registry.commit({ "registry.json": pretty(registryMeta({ policy })) });
  const pkg = world.package("corp/billing");
  for (const repo of [registry, pkg.repo]) repo.private = true;
  const env = { ...GIT_ENV, GIT_ALLOW_PROTOCOL: "file:http", ...world.as("corp") };
  return {
    world,
    base,
    registry,
    pkg,
    env,
    listed: (id) => JSON.parse(registry.read(entryFile(id))),
    vix: (args, cwd, more = {}) => world.json(args, { cwd, env: { ...env, ...more } }),
    /** As the registry's workflows run it: with an empty home. */
    workflow: (args, more = {}) =>
      world.json(`registry ${args}`, { env: { ...env, HOME: world.folder(), VIX_REGISTRY: registry.slug, ...more } }),
    /** Runs a command line from a hint. */
    shell: (line, cwd) => world.shell(line, { cwd, env }),
    publicRequests: () => world.github.takeRequests().filter((line) => line.includes("vixcpp/")),
  };
}
