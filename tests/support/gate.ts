import { git } from "./git";
import { entryFiles, pretty, registryMeta } from "./samples";
import { World } from "./world";

/** A registry with acme-labs/hello 1.0.0 in it, whose repository belongs to an organisation and has a 1.1.0 too. */
export async function gateWorld(policy = undefined) {
  const world = await World.create({ "registry.json": pretty(registryMeta({ policy })) });
  const { github, registry } = world;
  github.account("acme-labs", "Organization").publicMembers.push("member");
  registry.collaborators.push("maintainer");
  const pkg = world.package("acme-labs/hello").release("1.0.0").register();
  const listed = pkg.entry();
  pkg.release("1.1.0");
  const bot = world.as("github-actions[bot]", { kind: "installation", repository: registry.slug });
  let branches = 0;
  return {
    world,
    github,
    registry,
    pkg,
    listed,
    bot,
    /** Opens a pull request from a fork, with files or with entries. */
    open(change, login = "stranger", fields = {}) {
      const fork = github.fork(registry, login);
      const branch = `change-${++branches}`;
      fork.commit(Array.isArray(change) ? entryFiles(change) : change, branch, registry.resolve("main"));
      return github.openPull(registry, login, fork, branch, fields);
    },
    review: (args = "", env = {}) => world.json(`registry review ${args}`, { env: { ...bot, ...env } }),
    index: (args = "--pr") => world.json(`registry index ${args}`, { env: bot }),
    checkOut(pull) {
      const folder = world.folder();
      git(folder, "clone", "--quiet", registry.gitDir, ".");
      git(folder, "checkout", "--quiet", registry.headOf(pull));
      return folder;
    },
  };
}
