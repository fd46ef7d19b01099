// Quick questions on a checkout, which look at neither its history nor its settings.

import { lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { isPresent } from "../../files/files";
import { buildTree, treeOfCommit } from "../git-folder";
import type { TreeChange } from "../trees";
import { ObjectDatabase } from "./object-database";
import { readStagingArea } from "./staging-area";
import { compareWorkTree, isAsCommitted, type Skip } from "./work-tree";

export function isStagingAreaAt(root: string, commit: string): boolean {
  using objects = new ObjectDatabase(root);
  return buildTree(readStagingArea(root) ?? []) === treeOfCommit(objects.read(commit));
}

export function isWorkTreeAsStaged(root: string, skip: Skip): boolean {
  const { changed, missing } = compareWorkTree(root, readStagingArea(root) ?? [], skip);
  return changed.length + missing.length === 0;
}

/** Whether deleting these paths would delete only what `committed` describes. */
export function holdsOnly(root: string, paths: readonly string[], committed: readonly TreeChange[]): boolean {
  const rows = new Map(committed.map((row) => [row.path, row]));
  return paths.every((path) => {
    const [row, place] = [rows.get(path), join(root, path)];
    if (!row) return !isPresent(place);
    const stat = lstatSync(place, { throwIfNoEntry: false });
    if (stat?.isDirectory()) return readdirSync(place).every((name) => rows.has(`${path}/${name}`));
    return !stat || isAsCommitted(root, path, row);
  });
}
