import { expect, test } from "bun:test";
import { changelogFiles, updateChangelog } from "../../../src/author/release/changelog";

const RELEASE = { version: "1.1.0", today: { year: 2026, month: 3, day: 2 }, previousTag: "v1.0.0" };
const update = (text, encoding = "utf8", more = {}) => {
  const { content, notes } = updateChangelog(Buffer.from(text, encoding), { ...RELEASE, ...more });
  return { text: content && Buffer.from(content).toString(encoding), notes };
};
const COMPARE = "https://github.com/acme/hello/compare";

test.each([
  ["## [1.0.0] - 2025-01-20", "## [1.1.0] - 2026-03-02"],
  ["## v1.0.0 (2025/01/20)", "## v1.1.0 (2026/03/02)"],
  ["## 1.0.0", "## 1.1.0"],
  ["## Version 1.0.0 — January 20th, 2025", "## Version 1.1.0 — March 2nd, 2026"],
  ["## 1.0.0 (20 Jan 2025)", "## 1.1.0 (2 Mar 2026)"],
  ["## 20.01.2025: 1.0.0", "## 02.03.2026: 1.1.0"],
  ["## 1.0.0 - 01/20/2025", "## 1.1.0 - 03/02/2026"],
  ["## Version 1.0.0: The first one", "## Version 1.1.0"],
  ["## 1.0.0 Initial release (2025-01-20)", "## 1.1.0 (2026-03-02)"],
  ['## 1.0.0 "Oak" - 2025-01-20', "## 1.1.0 - 2026-03-02"],
  ["## 1.0.0 released on Tue, 21 Jan 2025", "## 1.1.0 released on Mon, 2 Mar 2026"],
  ["## 1.0.0 (2025-01)", "## 1.1.0 (2026-03)"],
  ["## 1.0.0 (20 février 2025)", "## 1.1.0 (2026-03-02)"],
  ["### 1.0.0", "### 1.1.0"],
  ["## [1.0.0] - 2025-01-20 [YANKED]", "## [1.1.0] - 2026-03-02"],
  [`## [1.0.0](${COMPARE}/v0.9.0...v1.0.0) (2025-01-20)`, `## [1.1.0](${COMPARE}/v1.0.0...v1.1.0) (2026-03-02)`],
])("after %s comes %s", (last, next) => {
  const older = `\n\n- New.\n\n${last}\n\n- Old.\n`;
  expect(update(`# Changelog\n\n## Unreleased${older}`)).toEqual({
    text: `# Changelog\n\n## Unreleased\n\n${next}${older}`,
    notes: "- New.",
  });
});

const KEPT = `## [Unreleased]\n### Added\n- Café.\n\n## [1.0.0] - 2025-01-20\n- Old.\n\n[unreleased]: ${COMPARE}/v1.0.0...HEAD\n[1.0.0]: ${COMPARE}/v0.9.0...v1.0.0\n`;
const RELEASED = KEPT.replace("\n### Added", "\n\n## [1.1.0] - 2026-03-02\n### Added").replace(
  "v1.0.0...HEAD",
  `v1.1.0...HEAD\n[1.1.0]: ${COMPARE}/v1.0.0...v1.1.0`,
);

test.each([
  ["as it is", (text) => text, "utf8"],
  ["with CRLF", (text) => text.replaceAll("\n", "\r\n"), "utf8"],
  ["with CR alone", (text) => text.replaceAll("\n", "\r"), "utf8"],
  ["with a byte-order mark", (text) => `\ufeff${text}`, "utf8"],
  ["in UTF-16", (text) => `\ufeff${text}`, "utf16le"],
  ["in Latin-1", (text) => text, "latin1"],
  ["without a last line end", (text) => text.trimEnd(), "utf8"],
])("the link references follow, in a file %s", (_, saved, encoding) => {
  expect(update(saved(KEPT), encoding).text).toBe(saved(RELEASED));
});

test("an underlined heading gets an underline of its length", () => {
  expect(update("Unreleased\n----------\n\n* New.\n\n1.0 (2025-01-20)\n----------------\n").text).toBe(
    "Unreleased\n----------\n\n1.1.0 (2026-03-02)\n------------------\n\n* New.\n\n1.0 (2025-01-20)\n----------------\n",
  );
});

test("a heading that waits for its date becomes the release's own", () => {
  expect(update("# 1.0.1 - TBD\n\n- New.\n\n# 1.0.0 - 2025-01-20\n").text).toBe(
    "# 1.1.0 - 2026-03-02\n\n- New.\n\n# 1.0.0 - 2025-01-20\n",
  );
});

test.each([
  ["no such section", "## 1.0.0\n\n- Old.\n", ""],
  ["an empty one", "## Unreleased\n\n### Added\n\n<!-- Here. -->\n\n## 1.0.0\n\n- Old.\n", ""],
  ["one only as an example", "```\n## Unreleased\n- New.\n```\n\n## 1.0.0\n", ""],
  ["the version's section already", "## 1.1.0\n\n- New.\n\n## 1.0.0\n\n- Old.\n", "- New."],
])("a changelog with %s is left as it is", (_, text, notes) => {
  expect(update(text)).toEqual({ text: undefined, notes });
});

test("the changelog is found under its usual names, and never in a dependency", () => {
  const paths = ["docs/release-notes.md", "NEWS", "vendor/CHANGELOG.md", "ChangeLog.md", "history.cpp"];
  expect(changelogFiles(paths)).toEqual(["ChangeLog.md", "NEWS", "docs/release-notes.md"]);
});

test.each(["### Upgrading from 1.0", "### Migrating to 1.1.0", "### 1.1 migration"])("%s is no release", (heading) => {
  const [notes, older] = [`${heading}\n\n- New.`, "\n\n## 1.0.0\n\n- Old.\n"];
  expect(update(`## Unreleased\n\n${notes}${older}`)).toEqual({
    text: `## Unreleased\n\n## 1.1.0\n\n${notes}${older}`,
    notes,
  });
});

test.each([
  ["**Unreleased**\n- New.\n\n**1.0.0**\n- Old.\n", "**Unreleased**\n\n**1.1.0**\n- New."],
  ["## hello (unreleased)\n- New.\n\n## hello 1.0.0\n- Old.\n", "## hello (unreleased)\n\n## hello 1.1.0\n- New."],
  [
    '## Unreleased\n- New.\n\n<a name="v1.0.0"></a>\n## v1.0.0\n',
    '## Unreleased\n\n<a name="v1.1.0"></a>\n## v1.1.0\n- New.',
  ],
])("%p is read", (before, start) => {
  expect(update(before)).toEqual({ text: start + before.slice(before.indexOf("New.") + 4), notes: "- New." });
});

test.each(["[1.1.0] - TBD", "[2.0.0] - Unreleased"])("the link of a planned heading %s is set, once", (title) => {
  const rest = "\n- New.\n\n## [1.0.0] - 2025-01-20\n\n";
  const last = `\n[1.0.0]: ${COMPARE}/v0.9.0...v1.0.0\n`;
  expect(update(`## ${title}${rest}${title.split(" ")[0]}: ${COMPARE}/v1.0.0...HEAD${last}`).text).toBe(
    `## [1.1.0] - 2026-03-02${rest}[1.1.0]: ${COMPARE}/v1.0.0...v1.1.0${last}`,
  );
});

test("a version that was never tagged gives way to the new one", () => {
  const more = { version: "2.0.0", neverTagged: "1.1.0" };
  const withoutUnreleased = (text) => text.replace("## [Unreleased]\n\n", "").replace(/\[unreleased.*\n/, "");
  for (const shape of [(text) => text, withoutUnreleased]) {
    const { text, notes } = update(shape(RELEASED), "utf8", more);
    expect([text.replaceAll("\n\n", "\n"), notes]).toEqual([
      shape(RELEASED).replaceAll("1.1.0", "2.0.0").replaceAll("\n\n", "\n"),
      "### Added\n- Café.",
    ]);
  }
});

test("a release has the notes of its candidates", () => {
  const candidates = "## 1.1.0-rc.2\n\n- Fixed.\n\n## 1.1.0-rc.1\n\n- New.\n\n## 1.0.0\n\n- Old.\n";
  expect(update(`## Unreleased\n\n${candidates}`)).toEqual({
    text: `## Unreleased\n\n## 1.1.0\n\n${candidates}`,
    notes: "- Fixed.\n\n- New.",
  });
});
