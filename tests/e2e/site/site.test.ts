import { describe, expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { BINARY } from "../../../.github/scripts/compile";
import { browse } from "../../support/browser";
import { contentsOf } from "../../support/project";
import { entryFile, entryFiles, entryOf, hasRealData, realJson, realRegistryFiles } from "../../support/samples";
import { chromium } from "../../support/tools";
import { readJson, readText, World, writeFiles } from "../../support/world";

const HOSTILE = `"'></title></script><img src=x onerror="window.ran=1"><script>window.ran=1</script>`;
const entry = (id, fields, versions) => entryOf(id, `https://github.com/${id}`, versions, fields);
const apiOf = (text, symbols) => ({
  document: {
    format: "vix-api-1",
    package: text,
    version: text,
    commit: text,
    headers: [{ includeRoot: text, path: text, symbols }],
  },
});

const ENTRIES = [
  entry(
    "acme/json",
    {
      description: "A fast parser.",
      exports: { headers: ["json/json.hpp"] },
      api: apiOf("1.0.0", [
        {
          kind: "function",
          qualifiedName: "acme::parse",
          signature: "Value parse(Text text)",
          documentation: "@brief Parses.",
          line: 1,
        },
      ]),
    },
    { "1.0.0": "a".repeat(40), "1.1.0": { commit: "b".repeat(40), yanked: true, notes: "Yanked: Leaks" } },
  ),
  entry("acme/http", { keywords: ["json"], dependencies: { registry: [{ id: "acme/json", version: "^1" }] } }),
  entry("old/http", { deprecated: true, movedTo: "acme/http" }),
  entry(
    "evil/text",
    {
      ...Object.fromEntries(
        ["description", "license", "type", "deprecationMessage", "movedTo"].map((field) => [field, HOSTILE]),
      ),
      deprecated: true,
      homepage: " javascript:window.ran=1",
      documentation: `https://example.invalid/${HOSTILE}`,
      keywords: [HOSTILE, "w".repeat(300), "\ud800"],
      maintainers: [{ name: HOSTILE }],
      constraints: { platforms: [HOSTILE], minCppStandard: HOSTILE },
      exports: { headers: [HOSTILE] },
      api: apiOf(HOSTILE, [
        { kind: HOSTILE, qualifiedName: HOSTILE, signature: HOSTILE, documentation: HOSTILE, line: 1 },
      ]),
    },
    { "1.0.0": { commit: "c".repeat(40), notes: HOSTILE, publishedAt: HOSTILE } },
  ),
];

async function built() {
  const world = await World.create();
  const cwd = world.folderRegistry(entryFiles(ENTRIES));
  const out = join(world.root, "www/sub/path");
  const build = (env = {}, to = out) => world.json(["registry", "site", "--out", to], { cwd, env });
  expect((await build()).status).toBe(0);
  return { world, cwd, out, build };
}

test("the site is built offline, the same each time, and a section without data is left out", async () => {
  const { world, out, build } = await built();
  const again = world.folder();
  await build({ TZ: "Pacific/Auckland" }, again);
  expect(contentsOf(again)).toEqual(contentsOf(out));
  expect(world.github.requests).toEqual([]);
  const headings = (id) =>
    [...readText(out, `packages/${id}/index.html`).matchAll(/<h2 id="(\w+)"/g)].map(([, name]) => name);
  expect(headings("acme/json")).toEqual(["install", "dependents", "versions", "headers", "api"]);
  expect(headings("acme/http")).toEqual(["install", "dependencies", "versions"]);
  expect(readText(out, "badges/acme/json.svg")).toContain(">v1.0.0<");
});

test("a rebuild drops removed packages, and touches no file that it did not write", async () => {
  const { world, cwd, out, build } = await built();
  writeFiles(out, {
    CNAME: "mine",
    "packages/evil/notes.txt": "mine",
    ".vix-site-files": `${readText(out, ".vix-site-files")}../outside\n`,
  });
  writeFiles(join(out, ".."), { outside: "mine" });
  writeFiles(cwd, { [entryFile("old/http")]: null, [entryFile("evil/text")]: "{" });
  expect(await build()).toMatchObject({ status: 0, warnings: ["entry-skipped"], json: { packages: 2, removed: 6 } });
  expect(contentsOf(out)).toMatchObject({ CNAME: "mine", packages: { evil: { "notes.txt": "mine" } } });
  expect(["packages/old", "namespaces/old", "badges/old", "../outside"].map((path) => world.exists(out, path))).toEqual(
    [false, false, false, true],
  );

  const [taken, linked] = [world.folder(undefined, { "index.html": "mine" }), world.folder()];
  symlinkSync(taken, join(linked, "packages"), "junction");
  for (const folder of [taken, linked]) expect((await build({}, folder)).errors).toEqual(["file-exists"]);
  expect(contentsOf(taken)).toEqual({ "index.html": "mine" });
});

test("--serve shows it on loopback, and nothing beside it", async () => {
  const { world, cwd, out } = await built();
  await using server = world.spawn([BINARY, "registry", "site", "--out", out, "--serve"], { cwd });
  const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(
    Buffer.from((await server.stdout.getReader().read()).value).toString(),
  );
  const statusOf = async (path) => (await fetch(url + path)).status;
  writeFiles(join(out, ".."), { secret: "" });
  expect(await (await fetch(`${url}packages/acme/json`)).text()).toContain("A fast parser.");
  expect(await Promise.all(["", "..%2fsecret", "%2e%2e/secret", "absent/"].map(statusOf))).toEqual([
    200, 404, 404, 404,
  ]);
});

test.skipIf(!hasRealData)("for the real index, all.min.json has the entries of the real one", async () => {
  const world = await World.create(realRegistryFiles());
  await world.run("registry site --out site");
  const [ours, theirs] = [readJson(world.root, "site/registry/index/all.min.json"), realJson("all.min.json")];
  expect(ours.entries).toEqual(theirs.entries);
  expect(Object.keys(ours.meta)).toEqual(Object.keys(theirs.meta));
  expect(ours.meta).toMatchObject({ sourceRepo: theirs.meta.sourceRepo, entryCount: 135 });
});

describe.skipIf(!chromium)("in Chromium, under a sub-path", () => {
  const browsing = async (options, visit) => browse((await built()).world, options, visit);

  test("search, open a package and copy its command, by keyboard alone", () =>
    browsing({}, async (page, home) => {
      await page.keyboard.type("/json");
      await page.getByText("2 packages match “json”").waitFor();
      expect(await page.locator("#results .name").allTextContents()).toEqual(["acme/json", "acme/http"]);
      await page.keyboard.press("ArrowDown");
      await page.keyboard.press("Enter");
      await page.waitForURL(`${home}packages/acme/json/`);
      await page.getByRole("button", { name: "Copy vix add" }).press("Enter");
      await page.getByText("Copied").waitFor();
      expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("vix add acme/json");
      expect(await page.locator("main").innerText()).toMatch(
        /acme\/http.*1\.1\.0\s+yanked.*Leaks.*Value parse\(Text text\)\s+Parses\./s,
      );
      await page.goBack();
      await page.getByText("2 packages match").waitFor();
    }));

  test("hostile text is inert even without the security policy, and fits a phone", () =>
    browsing({ bypassCSP: true, viewport: { width: 360, height: 740 } }, async (page, home) => {
      for (const path of [
        "?q=onerror",
        "namespaces/evil/",
        "packages/evil/text/",
        `?q=${encodeURIComponent(HOSTILE)}`,
      ]) {
        await page.goto(home + path);
        await page.locator("main").getByText(HOSTILE).locator("visible=true").first().waitFor();
        const state = await page.evaluate(() => ({
          ran: window.ran ?? document.querySelector("[onerror], body script"),
          links: [...document.links].filter(({ protocol }) => !/^https?:$/.test(protocol)).length,
          overflow: document.documentElement.scrollWidth - innerWidth,
        }));
        expect(state).toEqual({ ran: null, links: 0, overflow: 0 });
      }
    }));

  test("without JavaScript, and in the dark, every package can be reached and read", () =>
    browsing({ javaScriptEnabled: false, colorScheme: "dark" }, async (page) => {
      await page.getByRole("link", { name: "old 1" }).click();
      await page.getByRole("link", { name: "old/http" }).click();
      await page.locator(".notice").getByRole("link", { name: "acme/http" }).click();
      await page.getByText("vix add acme/http").waitFor();
      expect(await page.getByRole("button").count()).toBe(0);
      expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(13, 20, 25)");
    }));
});
