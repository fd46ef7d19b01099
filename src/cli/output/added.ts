// What `add` says besides the packages: the files that it wrote, and what has to come from the system.

import { APP_FILE } from "../../core/app/declarations";
import { bindingsText } from "../../core/formats/bindings";
import { DEV_FIELD, systemDependencies } from "../../core/formats/dependencies";
import { type Spec, splitId } from "../../core/formats/id";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { listSome } from "../../core/text/text";
import { reachable, requirer } from "../../project/graph";
import { declaringFiles, isDevDependency } from "../../project/manifests/project";
import type { Reconciled } from "../../project/reconcile/reconcile";
import { versionStatusOf } from "../../project/resolve/version-status";
import { describeRow } from "../../project/store/store";
import { asWritten } from "../../registry/view/bindings";
import { isPublicRegistry } from "../../registry/view/member";
import type { RegistryView } from "../../registry/view/view";
import { type Line, styled } from "./style";

export function writtenLines({ written, project }: Reconciled): Line[] {
  const created = written.filter((one) => one.created).map(({ file }) => file);
  const changed = written.filter((one) => !one.created).map(({ file }) => file);
  const isOnlyForGit = created.includes(APP_FILE) && !project.buildsFromApp;
  const lines = [
    created.length > 0 && `Created ${created.join(", ")}`,
    changed.length > 0 && `Changed ${changed.join(", ")}`,
    isOnlyForGit && `${APP_FILE} only lists the git dependencies; CMakeLists.txt is still what gets built.`,
    created.length > 0 && "Commit these. The packages are in .vix/, which git ignores.",
  ];
  return lines.filter(Boolean).map((line) => styled("dim", `  ${line}`));
}

export function movedLines({ before, project, added }: Reconciled): Line[] {
  return added.flatMap((id) => {
    const isDev = isDevDependency(project, id);
    if (declaringFiles(before, id).length === 0 || isDevDependency(before, id) === isDev) return [];
    const where = isDev ? `to ${DEV_FIELD}` : `out of ${DEV_FIELD}; --dev would keep it there`;
    return styled("yellow", `  Moved ${id} ${where}`);
  });
}

/** For what was added without a range, and did not get its latest version because of another package. */
export function heldBackLines({ graph, added }: Reconciled, view: RegistryView, specs: readonly Spec[]): Line[] {
  const withRange = specs.flatMap(({ id, range }) => (range ? id : []));
  return added.flatMap((id) => {
    const version = graph.nodes.get(id)?.pin.version;
    if (!version || withRange.includes(id)) return [];
    const { latest, heldBy } = versionStatusOf(view, graph, id, version);
    const holders = heldBy.filter(({ by }) => by).map((one) => `${requirer(one)} requires ${one.range}`);
    return holders.length > 0 ? styled("yellow", `  ${id} ${latest} is held back: ${listSome(holders)}`) : [];
  });
}

/** The bindings that would let a run without --registry find the project's packages. */
export function bindingLines({ graph, project }: Reconciled, view: RegistryView): Line[] {
  const bindings = new Map<string, string>();
  for (const id of graph.nodes.keys()) {
    const [{ namespace }, member] = [splitId(id), view.memberOf(id)];
    if (!view.routes.bound.has(namespace) && !isPublicRegistry(member))
      bindings.set(namespace, asWritten(member.source, project.root));
  }
  if (bindings.size === 0) return [];
  const heading = `--registry is not saved. So that later runs find these packages, put this in ${MANIFEST_FILE}:`;
  return ["", heading, styled("cyan", `  ${bindingsText([...bindings])}`)];
}

/** The `dependencies.system` of the packages that were asked for or are new, and of those that they use. */
export function systemNeeds({ installed, added, changes }: Reconciled): { id: string; by: string; names: string[] }[] {
  const links = new Map(installed.map(({ row, links }) => [row.id, links]));
  const concerned = reachable(links, [...added, ...changes.map(({ id }) => id)]);
  return installed.flatMap(({ row, package: { manifest } }) => {
    const names = manifest && concerned.has(row.id) ? systemDependencies(manifest.value) : [];
    return names.length > 0 ? { id: row.id, by: describeRow(row), names } : [];
  });
}

export function systemNeedLines(result: Reconciled): Line[] {
  const lines = systemNeeds(result).map(
    ({ by, names }) => `${by} needs these installed on your system: ${listSome(names, 20)}`,
  );
  return lines.length > 0 ? ["", ...lines] : [];
}
