import { expect, test } from "bun:test";
import fc from "fast-check";
import { satisfies } from "semver";
import { asFailure, Failure, fail } from "../../../src/core/diagnostics/diagnostic";
import { conflictsIn } from "../../../src/project/resolve/conflicts";
import { resolve } from "../../../src/project/resolve/resolve";
import { check } from "../../support/property";

/** `graph[id][version]` is a list of `{id, range}`. */
function versionSourceOf(graph) {
  const pins = Object.fromEntries(
    Object.entries(graph).map(([id, versions]) => [
      id,
      Object.keys(versions)
        .reverse()
        .map((version) => ({ id, version })),
    ]),
  );
  return {
    pins,
    published: async (id) => pins[id] ?? [],
    dependencies: async ({ id, version }) => graph[id][version],
    explain: async ({ id }) => fail("dependency-unavailable", id, ""),
  };
}

const solve = (graph, roots, locked = {}) =>
  resolve({
    versionSource: versionSourceOf(graph),
    roots,
    locked: new Map(Object.entries(locked).map(([id, version]) => [id, { id, version }])),
    first: new Set(),
  }).catch(asFailure);

const versionsIn = ({ nodes }) => Object.fromEntries([...nodes].map(([id, { pin }]) => [id, pin.version]));

/** Every consistent set, by trying every combination of versions. */
function bruteForce(graph, roots) {
  const combinations = Object.entries(graph).reduce(
    (partial, [id, versions]) =>
      partial.flatMap((chosen) => Object.keys(versions).map((version) => ({ ...chosen, [id]: version }))),
    [{}],
  );
  return combinations.flatMap((chosen) => {
    const reached = {};
    const meets = ({ id, range }) => {
      if (!satisfies(chosen[id], range)) return false;
      if (reached[id]) return true;
      reached[id] = chosen[id];
      return graph[id][chosen[id]].every(meets);
    };
    return roots.every(meets) ? [reached] : [];
  });
}

const IDS = ["a", "b", "c", "d", "e"];
const range = fc.constantFrom("*", "*", "1.0.0", "2.0.0", "3.0.0", ">=2", "<3", "1 || 3");
const wants = (ids, most) =>
  ids.length === 0
    ? fc.constant([])
    : fc.uniqueArray(fc.record({ id: fc.constantFrom(...ids), range }), { maxLength: most, selector: ({ id }) => id });
const anyGraph = fc.record(
  Object.fromEntries(
    IDS.map((id, at) => [
      id,
      fc.record(
        Object.fromEntries(["1.0.0", "2.0.0", "3.0.0"].map((version) => [version, wants(IDS.slice(at + 1), 3)])),
      ),
    ]),
  ),
);

test("it finds a consistent set exactly when brute force does, and otherwise the right version wins", async () => {
  const seen = { consistent: 0, conflicting: 0 };
  await check(
    fc.asyncProperty(anyGraph, wants(IDS, 5), async (graph, roots) => {
      const result = await solve(graph, roots);
      const [chosen, solutions] = [versionsIn(result), bruteForce(graph, roots)];
      seen[solutions.length > 0 ? "consistent" : "conflicting"]++;
      expect(conflictsIn(result).length === 0).toBe(solutions.length > 0);
      if (solutions.length > 0) {
        expect(solutions).toContainEqual(chosen);
        // No other solution is at least as high everywhere and higher somewhere.
        const beats = (other) =>
          Object.keys(chosen).every((id) => other[id] >= chosen[id]) &&
          Object.keys(chosen).some((id) => other[id] > chosen[id]);
        expect(solutions.filter(beats)).toEqual([]);
      }
      for (const { id, range } of roots) expect(satisfies(chosen[id], range)).toBe(true);
      const lost = Object.entries(chosen)
        .flatMap(([id, version]) => graph[id][version])
        .filter(({ id, range }) => !satisfies(chosen[id], range));
      for (const { id, range } of lost.filter(({ id }) => !roots.some((root) => root.id === id))) {
        expect(Object.keys(graph[id]).filter((version) => satisfies(version, range) && version > chosen[id])).toEqual(
          [],
        );
      }
      expect(versionsIn(await solve(graph, roots, chosen))).toEqual(chosen);
    }),
    3000,
  );
  expect(Math.min(seen.consistent, seen.conflicting)).toBeGreaterThan(200);
});

test("a new requirement moves no locked version, where some consistent set keeps them all", async () => {
  let kept = 0;
  await check(
    fc.asyncProperty(anyGraph, wants(IDS.slice(1), 2), range, fc.nat(), async (graph, roots, added, pick) => {
      const before = bruteForce(graph, roots);
      const locked = before[pick % before.length];
      const extended = [{ id: "a", range: added }, ...roots];
      const keeps = (chosen) => Object.entries(locked).every(([id, version]) => chosen[id] === version);
      if (!locked || !bruteForce(graph, extended).some(keeps)) return;
      kept++;
      const result = await solve(graph, extended, locked);
      expect([keeps(versionsIn(result)), conflictsIn(result)]).toEqual([true, []]);
    }),
    1500,
  );
  expect(kept).toBeGreaterThan(500);
});

test("a runaway search is given up", async () => {
  // Twelve pigeons, each of whose versions takes one of eleven holes.
  const numbers = (length) => Array.from({ length }, (_, at) => at + 1);
  const versions = (length, dependencies) =>
    Object.fromEntries(numbers(length).map((n) => [`${n}.0.0`, dependencies(n)]));
  const graph = Object.fromEntries([
    ...numbers(12).map((pigeon) => [
      `pigeon${pigeon}`,
      versions(11, (hole) => [{ id: `hole${hole}`, range: `${pigeon}.0.0` }]),
    ]),
    ...numbers(11).map((hole) => [`hole${hole}`, versions(12, () => [])]),
  ]);
  const result = await solve(
    graph,
    numbers(12).map((pigeon) => ({ id: `pigeon${pigeon}`, range: "*" })),
  );
  expect(result instanceof Failure && result.has("resolution-too-large")).toBe(true);
});
