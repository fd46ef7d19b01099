import { describe, expect, test } from "bun:test";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { browse } from "../../support/browser";
import { contentsOf } from "../../support/project";
import { entryFiles, entryOf } from "../../support/samples";
import { chromium } from "../../support/tools";
import { readText, World, writeFiles } from "../../support/world";

const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" onload="window.ran=1"/>';

const README = `# Install

[Again](#usage-1), [accent](#d%C3%A9marrage), [by file](README.md#Usage), [guide](<docs/a guide.md#top>), [root](/LICENSE)

![logo](./docs/logo.png) ![raw](https://raw.githubusercontent.com/acme/json/main/docs/logo.png)
![vector](docs/logo.svg) ![disguised](docs/fake.png) ![huge](docs/huge.png) [![CI](https://ci.invalid/b.png)](https://ci.invalid/)

| Type | Fast |
|---|--:|
| \`std::vector<int>\` | yes |

- [x] done

> [!NOTE]
> Mind this.

<details><summary>More</summary>

Hidden *words*.
</details>

\`\`\`c++
return std::vector<int>{};
\`\`\`

\`\`\`cmake
add_library(a INTERFACE)
\`\`\`

## Usage
${"text\n\n".repeat(60)}
## Usage
## Démarrage
`;

const HOSTILE = `<script>window.ran=1</script><style>body{display:none}</style>

</div></section></main><base href="https://evil.invalid/"><meta http-equiv="refresh" content="0;https://evil.invalid/">
<link rel="stylesheet" href="https://evil.invalid/a.css"><img src=x onerror="window.ran=1" name="getElementById">
<div id="content" class="notice" style="position:fixed;inset:0" onclick="window.ran=1">cover</div>
<form action="https://evil.invalid/"><input type="password" autofocus onfocus="window.ran=1"><button>Go</button></form>

<picture><source srcset="https://evil.invalid/a.png"><img src="//evil.invalid/a.png" srcset="https://evil.invalid/a.png"></picture>
<video poster="https://evil.invalid/a.png"></video><object data="https://evil.invalid/"></object>
<a href=" jav&#x09;ascript:window.ran=1" ping="https://evil.invalid/">b</a> <a href="\\\\evil.invalid">c</a>

[d](javascript:window.ran=1) [e](data:text/html,x) [f](../../../../other/repo) ![g](../../../../etc/passwd) ![h](file:///etc/passwd)
![i](data:image/png;base64,AAAA) ${"w".repeat(300)}

<svg><a xlink:href="javascript:window.ran=1">a</a></svg><math><mtext><table><mglyph><style><img src=x onerror="window.ran=1">

The end <!-- <table><tr><td><b>
`;

const header = (declarations) => ({ "include/json/json.hpp": `#pragma once\nnamespace acme {\n${declarations}\n}\n` });

async function siteWorld() {
  const world = await World.create();
  const json = world.package("acme/json").release("1.0.0", { files: header("int dump();") });
  json.release("2.0.0", {
    files: {
      ...header("/// Reads a document.\nint parse_text(int size);"),
      "CMakeLists.txt": "add_library(json INTERFACE)\ntarget_compile_features(json INTERFACE cxx_std_20)\n",
      "README.md": README,
      "docs/logo.png": PNG,
      "docs/logo.svg": SVG,
      "docs/fake.png": SVG,
      "docs/huge.png": Buffer.concat([PNG, Buffer.alloc(3 * 2 ** 20)]),
    },
  });
  json.register({ type: "library", constraints: { minCppStandard: "c++17" } });
  const http = world
    .package("acme/http")
    .release("1.0.0", { manifest: { deps: [{ id: "acme/json", version: "^2.0.0" }] } })
    .register();
  world
    .package("evil/text")
    .release("1.0.0", { files: { "readme.markdown": HOSTILE } })
    .register();
  const out = join(world.root, "www/sub/path");
  const build = (env = {}, to = out) => world.json(["registry", "site", "--out", to, "--sources"], { env });
  const page = (id) => readText(out, `packages/${id}/index.html`);
  return { world, json, http, out, build, page };
}

test("a rebuild asks each repository once, fetches nothing and gives the same bytes, until there is a release", async () => {
  const { world, http, out, build, page } = await siteWorld();
  expect(await build()).toMatchObject({ status: 0, warnings: [] });
  const [again, plain, cache] = [world.folder(), world.folder(), join(world.home, ".vix/cache/site")];
  world.github.requests.length = 0;
  await build({}, again);
  await world.run(["registry", "site", "--out", plain]);
  // The registry's is the fourth.
  expect(world.github.requests.map(({ command }) => command)).toEqual(Array(4).fill("ls-refs"));
  expect(contentsOf(again)).toEqual(contentsOf(out));
  expect(contentsOf(plain).registry).toEqual(contentsOf(out).registry);

  const [ofHttp, ofJson] = readdirSync(cache)
    .sort()
    .map((name) => join(cache, name));
  writeFiles(join(ofJson, readdirSync(ofJson)[0]), { "readme.html": "cut" });
  http.release("1.1.0", { files: { "README.md": "Newer" } }).register();
  await world.run("registry sync");
  await build();
  expect(page("acme/http")).toContain("<p>Newer</p>");
  expect(page("acme/json")).toContain("Hidden <em>words</em>");
  expect(readdirSync(ofHttp)).toHaveLength(1);

  const before = contentsOf(out);
  rmSync(cache, { recursive: true });
  await build();
  expect(contentsOf(out)).toEqual(before);
});

test("what cannot be read costs that part of that page, and a repository that comes back is read", async () => {
  const { world, build, page } = await siteWorld();
  const withReadme = (id, text) => world.package(id).release("1.0.0", { files: { "README.md": text } });
  withReadme("acme/long", "word ".repeat(200_000)).register();
  withReadme("acme/deep", "<div>".repeat(100_000)).register();
  const lost = withReadme("acme/lost", "Still here");
  lost.commits["0.9.0"] = "d".repeat(40);
  lost.register();
  world.registry.commit(entryFiles([entryOf("acme/dead", "https://github.com/acme/dead")]));
  const secret = withReadme("acme/secret", "Confidential").register();
  secret.repo.private = true;
  const env = world.as("acme");

  const { status, json } = await build(env);
  expect(status).toBe(0);
  expect(json.diagnostics.map(({ code, message }) => `${code} ${message.split(". ")[0]}`)).toEqual([
    "source-unread The page of acme/dead has no README or API",
    "source-unread The page of acme/deep has no README",
    "source-unread The page of acme/long has no README",
    "source-unread The page of acme/lost has no changes since 0.9.0",
    "source-unread The page of acme/secret has no README or API",
  ]);
  expect(page("acme/dead")).toContain("vix add acme/dead");
  expect(page("acme/long")).toContain("acme::answer");
  expect(page("acme/lost")).toContain("Still here");
  expect(page("acme/secret")).not.toContain("Confidential");

  secret.repo.private = false;
  await build(env);
  expect(page("acme/secret")).toContain("Confidential");
});

describe.skipIf(!chromium)("in Chromium", () => {
  async function browsing(options, visit) {
    const site = await siteWorld();
    await site.build();
    await browse(site.world, options, (page, home) => visit(page, home, site));
  }

  test("without JavaScript, a page has its README, facts, API and changes", () =>
    browsing({ javaScriptEnabled: false }, async (page, home, { json }) => {
      await page.goto(`${home}packages/acme/json/`);
      const blob = `https://github.com/acme/json/blob/${json.commits["2.0.0"]}`;
      const link = (name) => page.getByRole("link", { name, exact: true });
      const addresses = await Promise.all(
        ["guide", "root", "vector", "disguised", "huge", "CI", "source"].map((name) => link(name).getAttribute("href")),
      );
      expect(addresses).toEqual([
        ...["docs/a%20guide.md#top", "LICENSE", "docs/logo.svg", "docs/fake.png", "docs/huge.png"].map(
          (path) => `${blob}/${path}`,
        ),
        "https://ci.invalid/",
        `${blob}/include/json/json.hpp#L4`,
      ]);
      for (const [name, id] of [
        ["Again", "usage-1"],
        ["accent", "démarrage"],
        ["by file", "usage"],
      ]) {
        await link(name).click();
        expect(await page.locator(":target").getAttribute("id")).toBe(`user-content-${id}`);
      }
      const ids = await page.locator("[id]").evaluateAll((all) => all.map(({ id }) => id));
      expect(ids).toEqual([...new Set(ids)]);
      expect(await page.locator(".readme img").evaluateAll((all) => all.map((one) => one.naturalWidth))).toEqual([
        1, 1,
      ]);
      expect(await page.locator(".readme td code").innerText()).toBe("std::vector<int>");
      expect(await page.locator(".readme :checked:disabled, .readme details, .note-alert").count()).toBe(3);
      expect(await page.locator(".hljs-keyword").allTextContents()).toEqual(["return", "add_library"]);
      expect(await page.locator("aside").innerText()).toMatch(/header-only.*C\+\+20/s);
      expect(await page.locator("main").innerText()).toMatch(
        /deps = \["acme\/json@\^2\.0\.0"\].*Dependents\s+acme\/http.*since 1\.0\.0.*removed\s+acme::dump.*added\s+acme::parse_text.*Reads a document/s,
      );
    }));

  test("search finds a package by a symbol, and leads to it", () =>
    browsing({}, async (page) => {
      await page.keyboard.type("/Parse_te");
      await page.getByText("Declares acme::parse_text").click();
      expect(await page.locator(":target").innerText()).toContain("int parse_text(int size)");
    }));

  test("a hostile README runs, restyles and loads nothing, even without the security policy", () =>
    browsing({ bypassCSP: true, viewport: { width: 360, height: 740 } }, async (page, home) => {
      await page.goto(`${home}packages/evil/text/`);
      await page.locator(".readme").getByText("cover").click();
      const state = await page.evaluate(() => {
        const all = [...document.querySelectorAll(".readme *")];
        return {
          ran: window.ran ?? false,
          attributes: [...new Set(all.flatMap((one) => one.getAttributeNames()))].sort(),
          classes: [...new Set(all.flatMap((one) => [...one.classList]))],
          loaders: all.filter((one) => one.matches("img, style, link, base, meta, form, svg, object, video")).length,
          links: [...new Set(all.flatMap(({ href }) => (href ? new URL(href).origin : [])))].sort(),
          isPageWhole: document.querySelector("#content > .columns > div > section > #versions") !== null,
          overflow: document.documentElement.scrollWidth - innerWidth,
        };
      });
      expect(state).toEqual({
        ran: false,
        attributes: ["class", "disabled", "href", "id", "rel", "type"],
        classes: ["image"],
        loaders: 0,
        links: ["https://evil.invalid", "https://github.com"],
        isPageWhole: true,
        overflow: 0,
      });
    }));
});
