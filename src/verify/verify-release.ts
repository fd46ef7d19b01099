import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Diagnostic, Place } from "../core/diagnostics/diagnostic";
import { describePlace, error, hasLevel, warning } from "../core/diagnostics/diagnostic";
import { atOwnFile } from "../core/diagnostics/package-faults";
import { folderOf } from "../core/text/paths";
import { count, listSome } from "../core/text/text";
import type { Location } from "../cpp/cmake/syntax";
import { packagePath } from "../cpp/cmake/values";
import type { Profile } from "../cpp/usage/profile";
import type { Context, Log } from "../io/context";
import { commandToTrack } from "../io/git/track-command";
import { label } from "../project/graph";
import type { Dependent } from "./dependents";
import { checkDependents } from "./dependents";
import { type BuildFault, exclusionOf } from "./findings";
import type { Candidate } from "./install";
import { resolveRequest, stageCandidate } from "./install";
import { checkLowerBounds } from "./lower-bounds";
import { missingFile } from "./messages/meaning";
import { checkDefinitions } from "./missing-definitions";
import { TrialRunner } from "./trial-runner";
import { describeFault, type TrialResult, tryPackage } from "./try-package";

export interface Verified {
  headers: number;
  /** The C++ standard that it was built at. Absent if CMake stopped. */
  standard?: number;
  /** Absent unless they were asked for. */
  dependents?: Dependent[];
}

export interface VerifyOptions {
  withDependents: boolean;
  /** The author's clone, where a missing file may be lying untracked. */
  root: string;
  /** False for its work tree, to which a file can still be added. */
  isTagged?: boolean;
  /** Names the registry's packages that have the headers which the release lacks, by header. */
  suggestPackages?: () => Promise<Map<string, Diagnostic>>;
}

/** A header that the compiler misses, and that is in the author's folder all the same. */
export async function untrackedInclude(
  context: Context,
  { root, isTagged }: Pick<VerifyOptions, "root" | "isTagged">,
  { tree, includeRoots }: Profile,
  { file, line, path }: Location & { path: string },
): Promise<Diagnostic | undefined> {
  const places = [folderOf(file), ...includeRoots].map((folder) => packagePath(path, folder));
  const found = places.find((one) => one && !tree.has(one) && existsSync(join(root, one)));
  if (!found) return undefined;
  const message = `${file} includes ${found}, which git ignores or does not track, so it is not in the release.`;
  const add = await commandToTrack(context, root, found);
  const hint = isTagged ? `Run \`${add}\`, commit it, and tag a new version.` : add;
  return error("file-untracked", message, hint, { file, line });
}

/** What installing the release has warned of. */
function forAuthor(name: string, found: Diagnostic): Diagnostic {
  const hint = "Users fetch it from the address in .gitmodules. See that this is public, and has the commit.";
  return found.code === "submodule-missing" ? { ...found, hint } : atOwnFile(name, found);
}

/** The packages for all headers that are lacking, if the compiler misses one of them. It stops at the first. */
async function packagesForMissing(options: VerifyOptions, faults: BuildFault[]): Promise<Map<string, Diagnostic>> {
  const missing = faults.flatMap(({ message }) => missingFile(message) ?? []);
  const suggested = missing.length > 0 ? await options.suggestPackages?.() : undefined;
  if (!suggested || !missing.some((path) => suggested.has(path))) return new Map();
  return new Map(
    Array.from(suggested, ([path, one]) => [path, missing.includes(path) ? { ...one, level: "error" } : one]),
  );
}

async function diagnosticsOf(context: Context, options: VerifyOptions, tried: TrialResult): Promise<Diagnostic[]> {
  const { consumer, faults, unchecked } = tried;
  const untracked = async (
    path: string | undefined,
    { file = "", line = 1 }: Place,
  ): Promise<Diagnostic | undefined> =>
    path ? untrackedInclude(context, options, consumer.tried.profile, { file, line, path }) : undefined;
  const suggested = await packagesForMissing(options, faults);
  // One mistake shows in every header that includes the one that has it.
  const causes = Map.groupBy(faults, ({ message, place }) => `${describePlace(place)} ${message}`);
  const errors = Array.from(causes.values(), async (same) => {
    const fault =
      same.find(({ what, place }) => place.file?.endsWith(what.split(" ")[0] ?? "")) ?? (same[0] as BuildFault);
    const others = same.length > 1 ? ` The same stops ${count(same.length - 1, "more header")}.` : "";
    const missing = missingFile(fault.message);
    return (
      (await untracked(missing, fault.place)) ??
      suggested.get(missing ?? "") ??
      error(fault.code, describeFault(context.log, fault) + others, fault.hint, fault.place)
    );
  });
  const warnings = unchecked.map(async ({ headers, reason, hint, missing, place }) => {
    const message = `${listSome(headers)} could not be checked ${reason.replace(/\.$/, "")}.`;
    return (await untracked(missing, place)) ?? warning("unchecked", message, hint, place);
  });
  return [...new Set([...(await Promise.all([...errors, ...warnings])), ...suggested.values()])];
}

function logSkipped(log: Log, { skipped, set }: TrialResult): void {
  if (skipped.length > 0)
    log.info(`Skipped as a part of another header, private, or for another platform: ${listSome(skipped)}`);
  const inApi = set?.notInstalled.filter(({ mayBePrivate }) => mayBePrivate).map(({ path }) => path) ?? [];
  if (inApi.length === 0) return;
  const installed = set?.offered.flatMap(({ file, path }) => (file ? JSON.stringify(path) : [])) ?? [];
  const setting =
    installed.length > 0 && installed.length <= inApi.length * 2
      ? `"exports": { "headers": [${installed.join(", ")}] }`
      : exclusionOf(inApi);
  log.info(`CMake does not install ${listSome(inApi)}. To keep them out of the API too, put ${setting} in vix.json`);
}

/** Builds a release as its users will, and reports what goes wrong. */
export async function verifyRelease(context: Context, candidate: Candidate, options: VerifyOptions): Promise<Verified> {
  const { report, log } = context;
  await using runner = new TrialRunner(context);
  const pin = await stageCandidate(runner, candidate);
  const graph = await resolveRequest(runner, { pins: [pin] });
  const tried = await tryPackage(runner, graph, pin.id);
  const { consumer, faults, headers } = tried;
  const verified = { headers, standard: consumer.standard || undefined };
  report.addAll(consumer.tried.warnings.map((one) => forAuthor(label(pin), one)));
  report.addAll(await diagnosticsOf(context, options, tried));
  logSkipped(log, tried);
  if (faults.length > 0) return verified;
  const undefinedFunctions = await checkDefinitions(context, tried);
  report.addAll(undefinedFunctions);
  if (hasLevel("error", undefinedFunctions)) return verified;
  const checked = headers > 0 ? `, with ${count(headers, "header")} checked` : "";
  log[report.failed ? "info" : "done"](`It builds in a new project as C++${consumer.standard}${checked}`);
  report.addAll(await checkLowerBounds(runner, { pin, graph, tried }));
  return { ...verified, dependents: options.withDependents ? await checkDependents(runner, pin) : undefined };
}
