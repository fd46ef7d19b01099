// What happens on GitHub between the commands of a page. A page names each in a comment: <!-- test: EVENT -->.
import { expect } from "bun:test";
import { ROOT } from "../../../.github/scripts/compile";
import { protectMain } from "../release";
import { readText } from "../world";
import { PACKAGES } from "./packages";
import { runWorkflow } from "./workflow";

const MIT = readText(ROOT, "LICENSE").replace(/^Copyright .*/m, "Copyright (c) 2026 Example Team");

export function eventsOf(world, reader) {
  const { github } = world;
  const packages = new Map();
  const secrets = {};

  /** The double serves no pushes, so the reader's go straight into its folder. */
  function reachable(repo) {
    reader.configureGit(`url.${repo.gitDir}.pushInsteadOf`, repo.url);
    return repo;
  }
  reader.configureGit(`url.${github.urls.web}/.insteadOf`, "https://github.com/");
  reader.configureGit("credential.helper", '!f() { echo username=you; echo "password=$GH_TOKEN"; }; f');

  const lastPull = (slug) => github.find(slug).pulls.at(-1);
  const review = () => {
    const env = world.as("github-actions[bot]", { kind: "installation", repository: world.registry.slug });
    return world.run("registry review --merge", { env: { ...env, HOME: world.folder() } });
  };

  const events = {
    "you are signed in as (\\S+)": (login) => {
      reader.env = world.as(login, { scopes: ["repo"] });
    },
    "the secret (\\S+) holds a token of (\\S+)": (name, login) => {
      secrets[`secrets.${name}`] = github.token(login);
    },
    "(\\S+) is a new (public|private) repository( with a licence)?": (slug, visibility, licensed) => {
      const repo = reachable(github.createRepo(slug));
      repo.private = visibility === "private";
      if (licensed) repo.commit({ LICENSE: MIT });
    },
    "(\\S+) (\\S+) is published": (id, version) => {
      if (!packages.has(id)) packages.set(id, world.package(id));
      const pkg = packages.get(id);
      reachable(pkg.release(version, PACKAGES[`${id} ${version}`]).register().repo);
    },
    "main is protected in (\\S+)": (slug) => protectMain(github.find(slug)),
    "the pull request of (\\S+) is merged": (slug) => {
      expect(github.find(slug).merge(lastPull(slug))).toBeString();
    },
    "the registry accepts the pull request": async () => {
      const { stdout, stderr } = await review();
      expect(lastPull(world.registry.slug).merged, stdout + stderr).toBe(true);
    },
    "(\\S+) runs (\\S+) for (\\S+)": (slug, file, ref) => runWorkflow(world, github.find(slug), file, { ref, secrets }),
    "the last comment in (\\S+)": (slug) => `${lastPull(slug).comments.at(-1).body.trim()}\n`,
  };

  return (event) => {
    for (const [pattern, happen] of Object.entries(events)) {
      const match = new RegExp(`^${pattern}$`).exec(event);
      if (match) return happen(...match.slice(1));
    }
    throw new Error(`No such event: ${event}`);
  };
}
