// Runs a workflow of a repository on the double, as GitHub would.
import { expect } from "bun:test";
import { gzipSync } from "node:zlib";
import { packTar } from "modern-tar";
import { parse } from "yaml";
import { BINARY, ROOT } from "../../../.github/scripts/compile";
import { version } from "../../../package.json";
import { shellWord } from "../../../src/core/text/text";
import { action, expand, inputsOf, runSteps } from "../actions";
import { git } from "../git";
import { workflowErrors } from "../workflows";
import { withoutCounts } from "./varying";

const OUR_ACTION = `OWNER/vix-publish/.github/actions/vix-publish@v${version}`;

/**
 * A release whose program starts the binary under test. Packing the binary itself would take seconds.
 * It joins the two streams, as a runner's log does.
 */
async function serveRelease() {
  const body = Buffer.from(`#!/bin/sh\nexec ${shellWord(BINARY)} "$@" 2>&1\n`);
  const archive = gzipSync(await packTar([{ header: { name: "vix-publish", size: body.length, mode: 0o755 }, body }]));
  const targets = ["linux-x64", `${process.platform}-${process.arch}`];
  const sums = [...new Set(targets)].map((one) => `${Bun.SHA256.hash(archive, "hex")}  vix-publish-${one}.tar.gz\n`);
  const fetch = ({ url }) => new Response(url.endsWith("/SHA256SUMS") ? sums.join("") : archive);
  return Bun.serve({ hostname: "127.0.0.1", port: 0, fetch });
}

/** As `actions/checkout` leaves it: shallow and without tags, unless the step asks for everything. */
function checkOut(world, repo, ref, { "fetch-depth": depth = 1 } = {}) {
  const folder = world.folder();
  const shallow = depth === 0 ? [] : [`--depth=${depth}`, "--no-tags"];
  const branch = `--branch=${ref.replace(/^refs\/\w+\//, "")}`;
  git(folder, "clone", "--quiet", branch, ...shallow, Bun.pathToFileURL(repo.gitDir).href, ".");
  git(folder, "remote", "set-url", "origin", repo.url);
  git(folder, "remote", "set-url", "--push", "origin", repo.gitDir);
  return folder;
}

/** Runs the first job, without its steps that have a condition, and returns the log of the last step. */
export async function runWorkflow(world, repo, file, { ref, secrets }) {
  const text = repo.read(`.github/workflows/${file}`, ref);
  expect(await workflowErrors(ROOT, file, text)).toEqual([]);
  await using server = await serveRelease();
  const releases = server.url.origin;
  const values = {
    "github.ref": ref,
    "github.repository": repo.slug,
    "github.token": world.github.token("github-actions[bot]", { kind: "installation", repository: repo.slug }),
    "vars.VIX_PUBLISH_RELEASES": releases,
    ...secrets,
  };
  let cwd = world.folder();
  const steps = [];
  for (const step of Object.values(parse(text).jobs)[0].steps.filter((one) => !one.if)) {
    if (step.run) steps.push(step);
    else if (step.uses.startsWith("actions/checkout@")) cwd = checkOut(world, repo, ref, step.with);
    else {
      expect(step.uses).toBe(OUR_ACTION);
      expect(action.inputs).toContainKeys(Object.keys(step.with));
      const given = Object.entries(step.with).map(([name, value]) => [name, expand(value, values)]);
      Object.assign(values, inputsOf({ ...Object.fromEntries(given), releases }));
      steps.push(...action.runs.steps);
    }
  }
  const { status, stdout, stderr } = await runSteps(world, cwd, steps, values, { HOME: world.folder() });
  expect(status, stdout + stderr).toBe(0);
  return withoutCounts(stdout);
}
