import { warning } from "../../../core/diagnostics/diagnostic";
import { shortCommit } from "../../../core/formats/commit";
import { isGitRow, LOCK_FILE, type LockRow, repoOf } from "../../../core/formats/lock";
import { withoutCredentials } from "../../../core/formats/repo-url";
import { listSome } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import {
  declaringFiles,
  isDevDependency,
  isTransitiveGitRow,
  openProject,
  type Project,
} from "../../../project/manifests/project";
import { type PatchStatus, patchStatuses } from "../../../project/patches/status";
import { originOf } from "../../../project/resolve/binding-notices";
import { unlockedDependencies } from "../../../project/resolve/git/lock-rows";
import { localViewOf, lockedGraph, lockedWants } from "../../../project/resolve/locked-graph";
import { describeRow } from "../../../project/store/store";
import type { RegistryView } from "../../../registry/view/view";
import { command } from "../../command";
import { PAGE_FLAGS, pageCount, pageFooter, paginate } from "../../output/paging";
import { patchesJson, patchLines } from "../../output/patches";
import { tagField } from "../../output/project";
import { type Line, styled, table } from "../../output/style";
import { dependencyTree } from "../../output/tree";

interface Item extends PatchStatus {
  commit: string;
  id: string;
  repo: string;
  version: string;
  /** Not for a git dependency. */
  registry?: string | null;
  /** Only for a git dependency. */
  tag?: string;
  /** Only for one that is declared under `devDependencies`, and nowhere else. */
  dev?: true;
  /** Only where there is more than one file that it could be. */
  declared_in?: string[];
}

function item(project: Project, view: RegistryView, row: LockRow): Item {
  const { commit, id, version = "" } = row;
  const declared = project.app && { declared_in: declaringFiles(project, id) };
  const dev = isDevDependency(project, id) && { dev: true as const };
  const origin = !isGitRow(row) && { registry: originOf(view, row) };
  return {
    commit,
    id,
    repo: withoutCredentials(repoOf(row)),
    version,
    ...origin,
    ...tagField(row),
    ...dev,
    ...declared,
  };
}

function originNote(view: RegistryView, row: LockRow | undefined): string {
  return view.hasSeveral && row && !isGitRow(row) ? (originOf(view, row) ?? "unknown registry") : "";
}

function isOwnGitRow(project: Project, row: LockRow): boolean {
  return isGitRow(row) && !isTransitiveGitRow(project, row);
}

function outsideTreeNote(project: Project, row: LockRow): string {
  if (!isGitRow(row)) return "only in the lock";
  return ["git", ...declaringFiles(project, row.id), ...(isDevDependency(project, row.id) ? ["dev"] : [])].join(", ");
}

async function treeLines(context: Context, project: Project, view: RegistryView): Promise<Line[]> {
  const graph = await lockedGraph(context, project);
  const apart = (project.lock?.value.dependencies ?? []).filter(
    (row) => !graph.nodes.has(row.id) || isOwnGitRow(project, row),
  );
  return [
    ...dependencyTree(graph, project.app !== undefined, (pin) => originNote(view, pin)),
    ...apart.map((row) => [describeRow(row), styled("dim", ` (${outsideTreeNote(project, row)})`)]),
  ];
}

export default command({
  summary: "List the project's dependencies",
  args: {
    all: { type: "boolean", description: "Include transitive dependencies, as a tree unless paged" },
    ...PAGE_FLAGS,
  },
  examples: [
    ["list", "The direct dependencies"],
    ["list --all", "The whole tree"],
  ],
  async run(context, args) {
    const project = openProject(context);
    const view = localViewOf(context, project);
    const direct = lockedWants(context, project, project.wants).map(({ id }) => id);
    const unlocked = [...new Set(direct.filter((id) => !project.locked.has(id))), ...unlockedDependencies(project)];
    if (unlocked.length > 0)
      context.report.add(warning("lock-outdated", `${LOCK_FILE} lacks ${listSome(unlocked)}.`, "vix-publish install"));
    const rows = (project.lock?.value.dependencies ?? []).filter(
      (row) => args.all || isOwnGitRow(project, row) || direct.includes(row.id),
    );
    const patches = patchStatuses(project);
    const page = paginate(
      rows.map((row) => ({ ...item(project, view, row), ...patches.get(row.id) })),
      args,
    );
    const asTree = args.all && !args.json && args.page === undefined && args.limit === undefined;
    const cells = page.items.map(({ id, version, tag, commit, repo, dev, declared_in = [] }) => [
      id,
      tag || version,
      styled("dim", shortCommit(commit)),
      ...(view.hasSeveral ? [originNote(view, project.locked.get(id))] : []),
      styled("dim", repo),
      [...declared_in, ...(dev ? ["dev"] : [])].join(", "),
    ]);
    const lines = asTree ? await treeLines(context, project, view) : [...table(cells), ...pageFooter(page)];
    const scope = args.all ? "locked dependencies" : "direct dependencies";
    return {
      json: { command: "list", global: false, ...page, scope, ...patchesJson(patches), total_pages: pageCount(page) },
      lines: [...(lines.length > 0 ? lines : ["No dependencies."]), ...patchLines(project, patches)],
    };
  },
});
