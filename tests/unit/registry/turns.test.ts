import { expect, test } from "bun:test";
import { inTurns, mapInTurns } from "../../../src/registry/turns";

const keyOf = (item) => item[0];

test("owners take turns, each in their own order", () => {
  expect(inTurns(["a1", "a2", "a3", "b1", "b2", "c1"], keyOf)).toEqual(["a1", "b1", "c1", "a2", "b2", "a3"]);
});

test("one owner's items that do not end never hold every place", async () => {
  const items = ["a1", "a2", "a3", "a4", "b1", "b2", "b3", "b4"];
  const lastOfB = Promise.withResolvers();
  const mapped = await mapInTurns(items, { keyOf, concurrency: 2 }, async (item, owner) => {
    if (owner === "a") await lastOfB.promise;
    if (item === "b4") lastOfB.resolve();
    return item;
  });
  expect(mapped).toEqual(items);
});
