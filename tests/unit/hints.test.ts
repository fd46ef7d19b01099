import { expect, test } from "bun:test";
import { join } from "node:path";
import { CODES } from "../../src/core/diagnostics/codes";
import { commandsIn, requireHintsAsListed, TOO_COSTLY_TO_PROVOKE, WITHOUT_COMMAND } from "../support/hint-commands";
import { readText } from "../support/world";

const E2E = join(import.meta.dir, "../e2e");
const codes = Object.values(CODES).flatMap(Object.keys);

/** The text between the parentheses of each call of `followHint`. */
function argumentsOfCalls(source) {
  return [...source.matchAll(/\bfollowHint\(/g)].map(({ index, 0: opening }) => {
    const start = index + opening.length;
    let [end, depth] = [start, 1];
    for (; depth > 0 && end < source.length; end++) depth += { "(": 1, ")": -1 }[source[end]] ?? 0;
    return source.slice(start, end);
  });
}

test("each code has a test that follows its hint, or is listed as having no command", () => {
  const calls = [...new Bun.Glob("**/*.test.ts").scanSync(E2E)].flatMap((file) =>
    argumentsOfCalls(readText(E2E, file)),
  );
  const isFollowed = (code) =>
    calls.some((call) => new RegExp(`, \\s*"${code}"\\s*[,)]`).test(call.replaceAll("\n", " ")));
  expect(codes.filter((code) => !isFollowed(code)).sort()).toEqual(
    [...WITHOUT_COMMAND, ...TOO_COSTLY_TO_PROVOKE].sort(),
  );
});

test("a listed code fails the test that sees it with a command", () => {
  const [code] = WITHOUT_COMMAND;
  expect(() => requireHintsAsListed([{ code, hint: "Try again later." }])).not.toThrow();
  expect(() => requireHintsAsListed([{ code, hint: "Run `git fetch`." }])).toThrow("followHint");
});

test.each([
  ["git push origin v1.0.0", ["git push origin v1.0.0"]],
  ["To release it: vix-publish release", ["vix-publish release"]],
  ["If not, run `git tag --delete v1`. If so: git push origin v1", ["git tag --delete v1", "git push origin v1"]],
  ["Add `license` to vix.json.", []],
  ["vix reads only the first of them.", []],
])("the commands of a hint are found: %s", (hint, commands) => {
  expect(commandsIn(hint)).toEqual(commands);
});
