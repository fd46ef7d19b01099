import { shortCommit } from "../../core/formats/commit";
import { targetOf } from "../../core/package/target-names";
import { count } from "../../core/text/text";
import type { Change, Reconciled } from "../../project/reconcile";
import type { Outcome } from "../command";
import { type Line, styled, success } from "./style";

export function changeLine({ id, before, after }: Change): Line {
  if (!before || !after)
    return after ? styled("green", `+ ${id} ${after.version}`) : styled("red", `- ${id} ${before?.version}`);
  if (before.commit === after.commit && before.version === after.version)
    return styled("yellow", `~ ${id}: its settings`);
  const [from, to] =
    before.version === after.version
      ? [before, after].map(({ commit }) => shortCommit(commit))
      : [before.version, after.version];
  return styled("yellow", `~ ${id} ${from} → ${to}`);
}

/** The outcome of add, install and remove. */
export function installOutcome(command: string, { changes, installed }: Reconciled, more: Line[] = []): Outcome {
  return {
    json: {
      command,
      changes: changes.map(({ id, before, after }) => ({
        id,
        before: before?.version ?? null,
        after: after?.version ?? null,
      })),
      packages: installed.map(({ row }) => ({
        id: row.id,
        version: row.version,
        commit: row.commit,
        target: targetOf(row),
      })),
    },
    lines: [...changes.map(changeLine), success(`${count(installed.length, "package")} installed`), ...more],
  };
}
