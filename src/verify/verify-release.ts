import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Location } from "../core/cmake/syntax";
import { folderOf, packagePath } from "../core/cmake/values";
import type { Diagnostic } from "../core/diagnostics/diagnostic";
import { describePlace, error } from "../core/diagnostics/diagnostic";
import type { Profile } from "../core/package/profile";
import { count, shellWord } from "../core/text/text";
import type { Context } from "../io/context";
import type { Dependent } from "./dependents";
import { checkDependents } from "./dependents";
import type { Candidate } from "./install";
import { resolveRequest, stageCandidate } from "./install";
import { checkLowerBounds } from "./lower-bounds";
import type { BuildFault } from "./try-package";
import { missingFile, tellFault, tryPackage } from "./try-package";
import { Workshop } from "./workshop";

export interface Verified {
  headers: number;
  /** Absent unless they were asked for. */
  dependents?: Dependent[];
}

export interface VerifyOptions {
  withDependents: boolean;
  /** The author's clone, where a missing file may be lying untracked. */
  root: string;
}

/** A header that the compiler misses, and that is in the author's folder all the same. */
export function untrackedInclude(
  root: string,
  { tree, includeRoots }: Profile,
  { file, line, path }: Location & { path: string },
): Diagnostic | undefined {
  const places = [folderOf(file), ...includeRoots].map((folder) => packagePath(path, folder));
  const found = places.find((one) => one && !tree.has(one) && existsSync(join(root, one)));
  const message = `${file} includes ${found}, which git ignores or does not track, so it is not in the release.`;
  return found ? error("file-untracked", message, `git add --force -- ${shellWord(found)}`, { file, line }) : undefined;
}

/** Builds a release as its users will, and reports what goes wrong. */
export async function verifyRelease(context: Context, candidate: Candidate, options: VerifyOptions): Promise<Verified> {
  const { report, log } = context;
  await using workshop = new Workshop(context);
  const pin = await stageCandidate(workshop, candidate);
  const graph = await resolveRequest(workshop, { pins: [pin] });
  const { consumer, faults, headers } = await tryPackage(workshop, graph, pin.id);
  report.addAll(consumer.tried.warnings);
  // One mistake shows in every header that includes the one that has it.
  const causes = Map.groupBy(faults, ({ message, place }) => `${describePlace(place)} ${message}`);
  for (const same of causes.values()) {
    const fault =
      same.find(({ what, place }) => place.file?.endsWith(what.split(" ")[0] ?? "")) ?? (same[0] as BuildFault);
    const { file = "", line = 1 } = fault.place;
    const path = missingFile(fault.message);
    const untracked = path ? untrackedInclude(options.root, consumer.tried.profile, { file, line, path }) : undefined;
    const others = same.length > 1 ? ` The same stops ${count(same.length - 1, "more header")}.` : "";
    report.add(untracked ?? error(fault.code, tellFault(log, fault) + others, fault.hint, fault.place));
  }
  if (faults.length > 0) return { headers };
  log[report.failed ? "info" : "done"](
    `It builds in a new project${headers > 0 ? `: ${count(headers, "header")} alone, and all together` : ""}`,
  );
  report.addAll(await checkLowerBounds(workshop, pin, graph));
  return { headers, dependents: options.withDependents ? await checkDependents(workshop, pin) : undefined };
}
