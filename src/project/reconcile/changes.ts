// How the rows that a command has resolved differ from the lock.

import { fail } from "../../core/diagnostics/diagnostic";
import { isGitRow, LOCK_FILE, type LockRow, repoOf } from "../../core/formats/lock";
import { parseRepoUrl } from "../../core/formats/repo-url";
import { sameJson } from "../../core/json/json";
import { listSome } from "../../core/text/text";
import type { Project } from "../manifests/project";

export interface Change {
  id: string;
  before?: LockRow;
  after?: LockRow;
}

export function failOutdated(ids: readonly string[]): never {
  const message = `${LOCK_FILE} does not match what the project declares: ${listSome(ids)} would change.`;
  return fail("lock-outdated", message, UPDATE_LOCK_HINT, { file: LOCK_FILE });
}

export function changesOf({ lock }: Project, rows: readonly LockRow[]): Change[] {
  const [old, next] = [lock?.value.dependencies ?? [], rows].map((all) => new Map(all.map((row) => [row.id, row])));
  const comparedFields = (row?: LockRow): unknown[] => [
    row?.commit,
    row?.version,
    row && isGitRow(row) && (row.tag ?? ""),
    row && !isGitRow(row) && parseRepoUrl(repoOf(row))?.key,
    ...(row && isGitRow(row) ? [row.targets ?? [], row.includes ?? [], row.cmake_options ?? {}, !row.header_only] : []),
  ];
  return [...new Set([...(old?.keys() ?? []), ...(next?.keys() ?? [])])]
    .sort()
    .map((id) => ({ id, before: old?.get(id), after: next?.get(id) }))
    .filter(({ before, after }) => !sameJson(comparedFields(before), comparedFields(after)));
}

export const UPDATE_LOCK_HINT = `Run \`vix-publish install\`, and commit ${LOCK_FILE}.`;
