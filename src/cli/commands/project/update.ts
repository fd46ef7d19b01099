import { type Catalog, followMoves } from "../../../core/entry/catalog";
import { idOf, type Spec } from "../../../core/formats/id";
import { count } from "../../../core/text/text";
import { requirer } from "../../../project/graph";
import { update } from "../../../project/operations/update";
import { folderInUse } from "../../../project/operations/vendor/in-use";
import type { Reconciled } from "../../../project/reconcile/reconcile";
import { localViewOf } from "../../../project/resolve/locked-graph";
import { type VersionStatus, versionStatusOf } from "../../../project/resolve/version-status";
import { command } from "../../command";
import { dependencyArg } from "../../flags/values";
import { vendorLines } from "../../output/next-steps";
import { changeLine, mergeLines, tagFields } from "../../output/project";
import { type Line, styled, success } from "../../output/style";

function holders({ heldBy }: VersionStatus): string[] {
  return heldBy.map((one) => `${requirer(one)} requires ${one.range}`);
}

function heldAdvice({ id, heldBy }: VersionStatus): string {
  if (heldBy.length > 1) return `, and see \`vix-publish why ${id}\``;
  return heldBy[0]?.by ? "" : "; --latest moves it";
}

function heldLine(status: VersionStatus): Line {
  const { id, current, latest } = status;
  const advice = heldAdvice(status);
  return styled("dim", `  ${id} stays at ${current}, not ${latest}: ${holders(status)[0]}${advice}`);
}

/** What was asked for, and whatever else moved with it. */
function reportedIds({ before: project, changes }: Reconciled, specs: readonly Spec[]): string[] {
  const named = (specs.length > 0 ? specs : project.wants).map(({ id }) => id);
  return [...new Set([...named, ...changes.flatMap(({ id, before, after }) => (before && after ? id : []))])];
}

/** An item of `updated` in the JSON. */
function updatedItem(
  { before: project, changes, installed }: Reconciled,
  catalog: Catalog,
  id: string,
): Record<string, unknown> {
  const entry = followMoves(catalog, id);
  const target = entry ? idOf(entry) : id;
  const oldRow = project.lock?.value.dependencies.find((row) => row.id === id);
  const newRow = installed.find(({ row }) => row.id === target)?.row;
  const [before, after] = [oldRow?.version ?? "", newRow?.version ?? ""];
  const moved = target !== id;
  return {
    after,
    before,
    id,
    lock_changed: changes.some((change) => change.id === id || change.id === target),
    moved,
    moved_to: moved ? target : "",
    spec: id,
    target_id: target,
    version_changed: before !== after,
    ...tagFields(oldRow, newRow),
  };
}

export default command({
  summary: "Move to the newest versions within the ranges",
  args: {
    id: {
      type: "positional",
      required: false,
      description: "What to update; ID@RANGE also sets its range. Default: everything",
    },
    latest: { type: "boolean", description: "Move the project's ranges and tags to the latest versions" },
    install: { type: "boolean", description: "Also install the new versions" },
    "dry-run": { type: "boolean", description: "Show what would change" },
  },
  variadic: true,
  examples: [
    ["update --install", "Update everything, and install it"],
    ["update cnerium/app --latest --dry-run", "See what its latest version would bring"],
  ],
  async run(context, args) {
    const specs = args._.map(dependencyArg);
    const [dryRun, install] = [args["dry-run"] ?? false, args.install ?? false];
    const files = install ? "all" : "lock";
    const write = dryRun ? "nothing" : files;
    const result = await update(context, { specs, latest: args.latest ?? false, write });
    const { before: project, changes } = result;
    const catalog = localViewOf(context, project);
    const updated = reportedIds(result, specs).map((id) => updatedItem(result, catalog, id));
    const held = [...result.graph.nodes]
      .filter(([id]) => specs.length === 0 || updated.some(({ target_id }) => target_id === id))
      .map(([id, { pin }]) => versionStatusOf(catalog, result.graph, id, pin.version))
      .filter(({ heldBy }) => heldBy.length > 0);
    const heldJson = held.map((one) => ({ id: one.id, current: one.current, latest: one.latest, by: holders(one) }));
    const ending = {
      nothing: "would be made. This was a dry run.",
      lock: "locked. To use them: vix-publish install",
      all: "installed",
    }[write];
    return {
      json: {
        command: "update",
        dry_run: dryRun,
        install_after: install,
        updated,
        ...(held.length > 0 && { held_back: heldJson }),
      },
      lines: [
        ...mergeLines(result),
        ...changes.map(changeLine),
        ...held.map(heldLine),
        success(changes.length > 0 ? `${count(changes.length, "change")} ${ending}` : "Nothing to update"),
        ...vendorLines(folderInUse(context, project.root)),
      ],
    };
  },
});
