import { expect } from "bun:test";
import { join } from "node:path";
import { chromium as playwright } from "playwright-core";
import { chromium } from "./tools";
import { DEAD_END } from "./world";

/** Opens the site in the world's `www/sub/path`. Fails on any console error, failed request, or request elsewhere. */
export async function browse(world, options, visit) {
  await using server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      const file = Bun.file(join(world.root, "www", new URL(request.url).pathname.replace(/\/$/, "/index.html")));
      return (await file.exists()) ? new Response(file) : new Response("", { status: 404 });
    },
  });
  const args = [
    `--proxy-server=${DEAD_END}`,
    "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1",
    "--disable-quic",
  ];
  await using browser = await playwright.launch({
    executablePath: chromium,
    args,
    env: { PATH: world.env.PATH, HOME: world.home },
  });
  const page = await (
    await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options })
  ).newPage();
  const home = `${server.url}sub/path/`;
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().startsWith(home) || faults.push(request.url()));
  await page.goto(home);
  await visit(page, home);
  expect(faults).toEqual([]);
}
