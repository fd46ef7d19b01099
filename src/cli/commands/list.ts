import { warning } from "../../core/diagnostic";
import { isGitRow, LOCK_FILE, type LockRow, repoOf } from "../../core/lock";
import { withoutCredentials } from "../../core/repo-url";
import { shortCommit } from "../../core/tags";
import { listSome } from "../../core/text";
import type { Context } from "../../io/context";
import { type Project, readProject, requireProject } from "../../project/project";
import { lockedGraph, lockedWants } from "../../project/resolve/locked-graph";
import { command } from "../command";
import { PAGE_FLAGS, pageCount, pageFooter, paginate } from "../paging";
import { type Line, styled, table } from "../style";
import { dependencyTree } from "../tree";

function item(row: LockRow): { commit: string; id: string; repo: string; version: string } {
  return { commit: row.commit, id: row.id, repo: withoutCredentials(repoOf(row)), version: row.version ?? "" };
}

async function treeLines(context: Context, project: Project): Promise<Line[]> {
  const graph = await lockedGraph(context, project);
  const apart = (project.lock?.value.dependencies ?? []).filter(({ id }) => !graph.nodes.has(id));
  return [
    ...dependencyTree(graph),
    ...apart.map((row) => [
      `${row.id}@${row.version}`,
      styled("dim", isGitRow(row) ? " (git)" : " (only in the lock)"),
    ]),
  ];
}

export default command({
  summary: "List the project's dependencies",
  args: { all: { type: "boolean", description: "Every locked package, as a tree unless it is paged" }, ...PAGE_FLAGS },
  examples: [
    ["list", "The direct dependencies"],
    ["list --all", "The whole tree"],
  ],
  async run(context, args) {
    const project = readProject(requireProject(context));
    const direct = lockedWants(context, project, project.wants).map(({ id }) => id);
    const unlocked = direct.filter((id) => !project.locked.has(id));
    if (unlocked.length > 0)
      context.report.add(warning("lock-outdated", `${LOCK_FILE} lacks ${listSome(unlocked)}.`, "vix-publish install"));
    const rows = (project.lock?.value.dependencies ?? []).filter(
      (row) => args.all || isGitRow(row) || direct.includes(row.id),
    );
    const page = paginate(rows.map(item), args);
    const asTree = args.all && !args.json && args.page === undefined && args.limit === undefined;
    const cells = page.items.map(({ id, version, commit, repo }) => [
      id,
      version,
      styled("dim", shortCommit(commit)),
      styled("dim", repo),
    ]);
    const lines = asTree ? await treeLines(context, project) : [...table(cells), ...pageFooter(page)];
    const scope = args.all ? "locked dependencies" : "direct dependencies";
    return {
      json: { command: "list", global: false, ...page, scope, total_pages: pageCount(page) },
      lines: lines.length > 0 ? lines : ["No dependencies."],
    };
  },
});
