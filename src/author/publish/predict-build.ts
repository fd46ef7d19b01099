// Tells an author what `add` would tell those who install the release.

import { readGitLibraries } from "../../core/app/git-libraries";
import { asFailure, type Diagnostic, Failure, warning } from "../../core/diagnostics/diagnostic";
import { atOwnFile } from "../../core/diagnostics/package-faults";
import type { Catalog } from "../../core/entry/catalog";
import { MANIFEST_FILE, readBuildManifest } from "../../core/formats/manifest";
import type { Release } from "../../core/rules/release";
import { listSome } from "../../core/text/text";
import { howNeedNames } from "../../cpp/usage/need-names";
import { type Need, type ProfileWithNeeds, type Provider, provides } from "../../cpp/usage/needs";
import { checkProfile } from "../../cpp/usage/profile-rules";
import type { Context } from "../../io/context";
import { SiblingSearch, undeclaredIds } from "../../project/packages/undeclared";
import { undeclaredWarnings } from "../../project/packages/undeclared-warnings";
import { GitRows } from "../../project/resolve/git/lock-rows";
import { Packages } from "../../project/store/packages";
import { profileOf } from "../../project/store/reading/reader";

/** The release's git libraries. Fails if one cannot be read. */
async function gitLibrariesOf(context: Context, packages: Packages, { snapshot }: Release): Promise<Provider[]> {
  const gitRows = new GitRows(context, packages);
  const manifest = snapshot.manifest && readBuildManifest(snapshot.manifest, MANIFEST_FILE);
  const providers = (manifest ? readGitLibraries(manifest).libraries : []).map(async (library) => {
    const row = await gitRows.resolve(library);
    return { repo: library.url, profile: await profileOf(context, { row, stored: await packages.load(row) }) };
  });
  return Promise.all(providers);
}

function searchIn(context: Context, catalog: Catalog, packages: Packages): SiblingSearch {
  return new SiblingSearch(context, catalog, async (pin) => {
    const found = await packages.load(pin).catch(asFailure);
    return found instanceof Failure ? undefined : found;
  });
}

async function checkUndeclared(
  context: Context,
  catalog: Catalog,
  release: Release,
  profile: ProfileWithNeeds,
  isTagged: boolean,
): Promise<Diagnostic[]> {
  const { id, version, manifest, dependencies } = release;
  await using packages = new Packages(context);
  const search = searchIn(context, catalog, packages);
  const user = { id, repo: manifest.repository, unmet: profile.needs.filter(({ certain }) => certain) };
  const declared = dependencies.map((one) => one.id);
  // Most releases name only what they declare, and then nothing has to be fetched.
  const suspects = user.unmet.filter((need) => search.mayBeUndeclared(user, need, declared));
  if (suspects.length === 0) return [];
  const libraries = await gitLibrariesOf(context, packages, release).catch(asFailure);
  // One that was not read may have anything.
  if (libraries instanceof Failure) return [];
  const available = [...(await search.closure(dependencies)), ...libraries];
  const unmet = suspects.filter((need) => !available.some((one) => provides(one, need, true)));
  const hint = (ids: string[]): string =>
    `Declare ${ids.length > 1 ? "them" : "it"}${isTagged ? ", and tag a new version" : ""}: vix-publish add ${ids.join(" ")}`;
  return undeclaredWarnings(`${id}@${version}`, await search.undeclaredBy({ ...user, unmet }, available), hint);
}

function suggestion({ name, file, line }: Need, ids: readonly string[]): Diagnostic {
  const message = `No dependency in vix.json has <${name}>. In the registry, ${listSome(ids)} ${ids.length > 1 ? "have" : "has"} it.`;
  const hint =
    ids.length > 1
      ? "Declare the one that you mean: vix-publish add NS/NAME"
      : `If that is the one you mean, declare it: vix-publish add ${ids[0]}`;
  return warning("dependency-undeclared", message, hint, { file, line });
}

/**
 * Other owners' packages that have a header which the release includes, by header. Anyone can publish a `<zlib.h>`, so
 * the prediction leaves these out. They are for a check that fails already, for lack of a dependency.
 */
export async function suggestPackages(
  context: Context,
  catalog: Catalog,
  release: Release,
  { needs }: ProfileWithNeeds,
): Promise<Map<string, Diagnostic>> {
  await using packages = new Packages(context);
  const search = searchIn(context, catalog, packages);
  const libraries = await gitLibrariesOf(context, packages, release);
  const available = [...(await search.closure(release.dependencies)), ...libraries];
  const unmet = needs.filter((need) => need.certain && !available.some((one) => provides(one, need, true)));
  const found = await search.undeclaredBy({ id: release.id, repo: release.manifest.repository, unmet }, available);
  const namedAlready = [release.id, ...undeclaredIds(found), ...found.foreign.keys()];
  const suggested = new Map<string, Diagnostic>();
  for (const need of found.rest.filter(({ kind }) => kind === "header")) {
    const firstWord = /[a-z0-9]+/.exec(need.name.toLowerCase())?.[0] ?? "";
    const namesakes = catalog.summaries([firstWord]).filter((one) => !one.movedTo && howNeedNames(one, need));
    if (namesakes.some(({ id }) => namedAlready.includes(id))) continue;
    const read = await search.closure(namesakes.map(({ id }) => ({ id, range: "*" })));
    const ids = read.flatMap((one) => (provides(one, need, true) ? one.id : []));
    if (ids.length === 0) continue;
    suggested.set(need.name, suggestion(need, ids));
    namedAlready.push(...ids);
  }
  return suggested;
}

export async function checkPredictedBuild(
  context: Context,
  catalog: Catalog | undefined,
  release: Release,
  profile: ProfileWithNeeds,
  { isTagged } = { isTagged: true },
): Promise<Diagnostic[]> {
  const found = catalog ? await checkUndeclared(context, catalog, release, profile, isTagged).catch(asFailure) : [];
  // An upstream that was not read may have anything.
  const undeclared = found instanceof Failure ? [] : found;
  const name = `${release.id}@${release.version}`;
  return [...checkProfile(profile, name), ...undeclared].map((one) => atOwnFile(name, one));
}
