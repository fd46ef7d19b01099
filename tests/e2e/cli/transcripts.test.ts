// Plays the guides, and the pages in transcripts/, whose README has the format.
import { describe, expect, test } from "bun:test";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../../.github/scripts/compile";
import { curl, hasCMake } from "../../support/tools";
import { eventsOf } from "../../support/transcripts/events";
import { playPage } from "../../support/transcripts/page";
import { Reader } from "../../support/transcripts/reader";
import { screenAsSvg } from "../../support/transcripts/svg";
import { masked } from "../../support/transcripts/varying";
import { isPosix, readText, World } from "../../support/world";

const PAGES = ["docs/guides", "tests/e2e/cli/transcripts"].flatMap((folder) =>
  readdirSync(join(ROOT, folder)).flatMap((name) => (name === "README.md" ? [] : `${folder}/${name}`)),
);

/** The README's picture is the last release of this guide. */
const PICTURE = { path: "docs/release.svg", page: "docs/guides/publish-a-library.md", line: "vix-publish release" };

/** An update rewrites a file whole or not at all, so that its commit ids are those of one run. */
function expectFile(path, content) {
  const shown = () => masked(readText(ROOT, path));
  if (process.env.UPDATE_TRANSCRIPTS && masked(content) !== shown()) writeFileSync(join(ROOT, path), content);
  expect(masked(content), `If this change is meant, run "npm run transcripts" to rewrite ${path}`).toBe(shown());
}

describe.skipIf(!isPosix || !hasCMake || !curl)("the page shows what its commands print", () => {
  test.each(PAGES)("%s", async (page) => {
    const world = await World.create();
    const reader = new Reader(world);
    expectFile(page, await playPage(readText(ROOT, page), reader, eventsOf(world, reader)));
    expect(reader.history).not.toBeEmpty();
    if (page !== PICTURE.page) return;
    const picture = screenAsSvg(reader.history.findLast(({ line }) => line === PICTURE.line));
    expectFile(PICTURE.path, picture);
  });
});
