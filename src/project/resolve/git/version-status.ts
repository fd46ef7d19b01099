// How a locked git dependency compares with its repository's tags.

import { asFailure, Failure, warning } from "../../../core/diagnostics/diagnostic";
import { type LockRow, repoOf } from "../../../core/formats/lock";
import { type Context, withSettings } from "../../../io/context";
import { listRefsWithGit } from "../../../io/git/remote-refs";
import type { Project } from "../../manifests/project";
import { fetchAddress } from "../../store/store";
import type { VersionStatus } from "../version-status";
import { latestTag } from "./highest-tag";

/** A row without a tag has nothing to compare. A repository that does not answer is only a warning. */
export async function gitVersionStatus(context: Context, project: Project, row: LockRow): Promise<VersionStatus> {
  const { id, tag, version } = row;
  const status = { id, isGit: true, inRegistry: false, outdated: false, heldBy: [] };
  if (!tag) return { ...status, current: version, wanted: version };
  const address = fetchAddress(withSettings(context, { cwd: project.root }), repoOf(row));
  const refs = await listRefsWithGit(context, address).catch(asFailure);
  if (refs instanceof Failure) {
    const hint = refs.diagnostics[0]?.hint ?? "Try again later.";
    context.report.add(warning("unchecked", `The tags of ${id} were not read. ${refs.message}`, hint));
    return { ...status, current: tag, wanted: tag };
  }
  const latest = latestTag(refs, tag, repoOf(row));
  const followsTags = row.selector === "default";
  return { ...status, current: tag, wanted: followsTags ? latest : tag, latest, outdated: latest !== tag };
}
