import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { dirname } from "node:path";
import { git, gitBytes } from "../../support/git";
import { projectWorld } from "../../support/project";
import { writeFiles } from "../../support/world";

const DIRECT = "POST /acme/a.git/git-upload-pack";
const BY_GIT = ["GET /acme/a.git/info/refs", DIRECT];

async function project() {
  const made = await projectWorld({ "a@0.9.0": [], "a@1.0.0": [] });
  const requests = () => made.world.github.takeRequests().filter((line) => line.includes("/acme/"));
  return { ...made, requests, folder: made.stored("a", "1.0.0") };
}

test("a public package takes one request, without the token, and is a repository that git can deepen", async () => {
  const { world, vix, requests, folder, packages } = await project();
  expect((await vix("add acme/a", world.as("acme"))).status).toBe(0);
  expect(world.github.requests.filter(({ authorized }) => authorized)).toEqual([]);
  expect([requests(), git(folder, "fsck", "--full")]).toEqual([[DIRECT], ""]);
  git(folder, "fetch", "--quiet", "--unshallow", packages.a.repo.gitDir);
  expect(git(folder, "rev-parse", "HEAD^")).toBe(packages.a.commits["0.9.0"]);
});

test("a mirror in git's settings is used, and GitHub is not asked", async () => {
  const { world, vix, requests, packages } = await project();
  const mirror = Bun.pathToFileURL(packages.a.repo.gitDir).href;
  writeFiles(world.home, { ".gitconfig": `[url "${mirror}"]\ninsteadOf = ${world.github.urls.web}/acme/a.git\n` });
  expect([(await vix("add acme/a")).status, requests()]).toEqual([0, []]);
});

test.each([
  { GIT_SSL_CAINFO: "ours.pem" },
  { GIT_CONFIG_PARAMETERS: "'http.extraHeader=X-Team: a'" },
  { GIT_CONFIG_PARAMETERS: "'transfer.fsckObjects=true'" },
])("with %j, git does the whole fetch", async (env) => {
  const { vix, requests } = await project();
  expect([(await vix("add acme/a", env)).status, requests()]).toEqual([0, BY_GIT]);
});

test("a pack of another commit is thrown away", async () => {
  const { world, vix, requests, folder, packages } = await project();
  const { repo, commits } = packages.a;
  const pack = gitBytes(repo.gitDir, ["pack-objects", "--quiet", "--revs", "--stdout"], {
    input: `${commits["0.9.0"]}\n`,
  });
  const start = `000dpackfile\n${(pack.length + 5).toString(16).padStart(4, "0")}\x01`;
  world.github.failing(/acme\/a/, {
    status: 200,
    body: Buffer.concat([Buffer.from(start), pack, Buffer.from("0000")]),
  });
  expect([(await vix("add acme/a")).status, requests()]).toEqual([0, [DIRECT, ...BY_GIT]]);
  expect(git(folder, "cat-file", "--batch-all-objects", "--batch-check")).not.toContain(commits["0.9.0"]);
  expect(readdirSync(dirname(folder))).toEqual([commits["1.0.0"]]);
});
