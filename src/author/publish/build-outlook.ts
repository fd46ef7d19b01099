import { asFailure, type Diagnostic, Failure } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { type ProfileWithNeeds, provides } from "../../core/package/needs";
import { atOwnFile, checkProfile } from "../../core/package/profile-rules";
import type { Release } from "../../core/rules/release";
import type { Context } from "../../io/context";
import { SiblingSearch } from "../../project/needs/undeclared";
import { undeclaredWarnings } from "../../project/needs/undeclared-warnings";
import { Packages } from "../../project/store/packages";

// Tells an author what `add` would tell those who install the release.

async function checkUndeclared(
  context: Context,
  catalog: Catalog,
  { id, version, manifest, dependencies }: Release,
  profile: ProfileWithNeeds,
): Promise<Diagnostic[]> {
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
  const atHand = await search.closure(dependencies);
  const unmet = suspects.filter((need) => !atHand.some((one) => provides(one, need, true)));
  const hint = (ids: string[]): string => `Declare it, and tag a new version: vix-publish add ${ids.join(" ")}`;
  return undeclaredWarnings(`${id}@${version}`, await search.undeclaredBy({ ...user, unmet }, atHand), hint);
}

export async function checkOutlook(
  context: Context,
  catalog: Catalog | undefined,
  release: Release,
  profile: ProfileWithNeeds,
): Promise<Diagnostic[]> {
  const undeclared = catalog ? await checkUndeclared(context, catalog, release, profile) : [];
  const name = `${release.id}@${release.version}`;
  return [...checkProfile(profile, name), ...undeclared].map((one) => atOwnFile(name, one));
}
