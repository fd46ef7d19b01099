// Tells an author what `add` would tell those who install the release.

import { readGitLibraries } from "../../core/app/git-libraries";
import { asFailure, type Diagnostic, Failure } from "../../core/diagnostics/diagnostic";
import { atOwnFile } from "../../core/diagnostics/package-faults";
import type { Catalog } from "../../core/entry/catalog";
import { MANIFEST_FILE, readBuildManifest } from "../../core/formats/manifest";
import type { Release } from "../../core/rules/release";
import { type ProfileWithNeeds, type Provider, provides } from "../../cpp/usage/needs";
import { checkProfile } from "../../cpp/usage/profile-rules";
import type { Context } from "../../io/context";
import { SiblingSearch } from "../../project/packages/undeclared";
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

async function checkUndeclared(
  context: Context,
  catalog: Catalog,
  release: Release,
  profile: ProfileWithNeeds,
): Promise<Diagnostic[]> {
  const { id, version, manifest, dependencies } = release;
  await using packages = new Packages(context);
  const search = new SiblingSearch(context, catalog, async (pin) => {
    const found = await packages.load(pin).catch(asFailure);
    return found instanceof Failure ? undefined : found;
  });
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
  const hint = (ids: string[]): string => `Declare it, and tag a new version: vix-publish add ${ids.join(" ")}`;
  return undeclaredWarnings(`${id}@${version}`, await search.undeclaredBy({ ...user, unmet }, available), hint);
}

export async function checkPredictedBuild(
  context: Context,
  catalog: Catalog | undefined,
  release: Release,
  profile: ProfileWithNeeds,
): Promise<Diagnostic[]> {
  const found = catalog ? await checkUndeclared(context, catalog, release, profile).catch(asFailure) : [];
  // An upstream that was not read may have anything.
  const undeclared = found instanceof Failure ? [] : found;
  const name = `${release.id}@${release.version}`;
  return [...checkProfile(profile, name), ...undeclared].map((one) => atOwnFile(name, one));
}
