// Decides which version a release gets.

import { join } from "node:path";
import type { Assessment } from "../../api/compare/bump";
import { assess } from "../../api/compare/bump";
import { LISTS_FILE } from "../../core/cmake/describe";
import { asFailure, Failure, fail, orThrow, warning } from "../../core/diagnostics/diagnostic";
import { idOf } from "../../core/formats/id";
import type { Manifest } from "../../core/formats/manifest";
import { MANIFEST_FILE, ManifestSchema } from "../../core/formats/manifest";
import { compareVersions, isVersion, nextVersion, tagOf, versionsOfTags } from "../../core/formats/version";
import type { JsonDocument } from "../../core/json/json";
import { parseJson } from "../../core/json/json";
import { requireShape } from "../../core/json/shape";
import type { Context } from "../../io/context";
import { readIfPresent } from "../../io/files/files";
import { askGit } from "../../io/git/program";
import { openFreshIndex } from "../../registry/local/open";
import { diffApi } from "../diff";
import type { CloneState } from "./clone-state";
import { isOwnTagAtHead, requireUpToDate } from "./clone-state";
import { versionEdits } from "./version-edit";

export const BUMPS = ["major", "minor", "patch"] as const;

export interface ReleaseRequest {
  /** A bump or a version. Without it, the API decides. */
  wanted?: string;
  build: boolean;
}

export interface ReleasePlan {
  id: string;
  version: string;
  previous?: string;
  api?: Assessment;
  branch: string;
  edits: Map<string, Uint8Array>;
  /** The first step that is left, where an earlier run got further. */
  startsAt: "commit" | "push" | "publish";
}

function readManifest(root: string): JsonDocument<Manifest> {
  const bytes = readIfPresent(join(root, MANIFEST_FILE));
  if (!bytes) fail("manifest-missing", `There is no ${MANIFEST_FILE} in ${root}.`, "vix-publish registry init");
  return requireShape(ManifestSchema, parseJson(bytes, MANIFEST_FILE));
}

/** The release that this one follows: that of the manifest, as on a maintenance branch, or else the highest below it. */
function previousRelease(released: readonly string[], stated: string): string | undefined {
  if (released.includes(stated)) return stated;
  // Many manifests are never updated, and stay below every tag.
  const isStale = released.every((version) => compareVersions(version, stated) > 0);
  return released.findLast((version) => isStale || compareVersions(version, stated) < 0);
}

async function compareWith(context: Context, previous: string, build: boolean): Promise<Assessment | undefined> {
  const api = await diffApi(context, { from: previous, to: "HEAD", build }).catch(asFailure);
  // A program has no headers, and so no API.
  return api instanceof Failure && api.has("headers-missing") ? undefined : orThrow(api);
}

function chooseVersion(
  { wanted }: ReleaseRequest,
  stated: string,
  previous: string | undefined,
  api: Assessment | undefined,
): string {
  const bump = BUMPS.find((one) => one === wanted);
  if (wanted) return bump ? nextVersion(previous ?? stated, bump) : wanted;
  if (!previous) return stated;
  const suggested = api?.suggested ?? nextVersion(previous, "patch");
  // Its author may have set a higher one already.
  return compareVersions(stated, suggested) > 0 ? stated : suggested;
}

/** The step that is left of the manifest's version, if HEAD is tagged as that and the same release is meant. */
async function stepLeft(
  context: Context,
  state: CloneState,
  { wanted }: ReleaseRequest,
  manifest: Manifest,
): Promise<ReleasePlan["startsAt"] | undefined> {
  const { version } = manifest;
  const isPushed = state.remote.tags.get(tagOf(version)) === state.head;
  const isOurs = await isOwnTagAtHead(context, state, idOf(manifest), version);
  const isMeant = !wanted || wanted === version || (isOurs && !isVersion(wanted));
  if (!isMeant || !(isPushed || isOurs)) return undefined;
  return isPushed ? "publish" : "push";
}

export async function planRelease(context: Context, state: CloneState, request: ReleaseRequest): Promise<ReleasePlan> {
  const manifest = readManifest(state.root);
  const [id, stated, { branch }] = [idOf(manifest.value), manifest.value.version, state];
  const left = await stepLeft(context, state, request, manifest.value);
  if (left !== "publish") await requireUpToDate(context, state);
  if (left) return { id, version: stated, branch, edits: new Map(), startsAt: left };

  const released = versionsOfTags(state.remote.tags.keys());
  const previous = previousRelease(released, stated);
  const compared = previous && (await compareWith(context, previous, request.build));
  const version = chooseVersion(request, stated, previous, compared || undefined);
  const tag = tagOf(version);
  const isPublished = (await openFreshIndex(context)).entry(id)?.versions[version];
  if (isPublished || state.remote.tags.has(tag))
    fail(
      "version-immutable",
      `${version} is released already.`,
      `Name another: vix-publish release ${nextVersion(released.at(-1) ?? version, "patch")}`,
    );
  if (state.localTags.has(tag))
    fail(
      "tag-not-pushed",
      `There is a tag ${tag} here, which origin does not have.`,
      `To release this commit as ${version}: git tag --delete ${tag}`,
    );
  const api = compared ? assess(compared.from, version, compared.changes, compared.unknown) : undefined;
  if (api?.broken) context.report.add(warning("api-break", api.broken, `Release it as ${api.suggested}.`));
  const isTracked = (await askGit(context, ["ls-files", "--stage", "--", LISTS_FILE], state.root))?.startsWith("100");
  const lists = isTracked ? readIfPresent(join(state.root, LISTS_FILE)) : undefined;
  return { id, version, previous, api, branch, edits: versionEdits(manifest, lists, version), startsAt: "commit" };
}
