// What the reader process does for a package's page. Markup goes back as text, since `Html` cannot be sent.

import { type ApiDocument, outermostFirst } from "../../core/formats/api-document";
import { LIMITS } from "../../core/limits";
import type { TreeFile } from "../../core/package/snapshot";
import { compareReleases } from "../../cpp/api/compare/releases";
import { describeApi, type ReleaseId } from "../../cpp/api/parse/describe";
import { type ReleaseHeaders, withExclusions } from "../../cpp/api/parse/exclusions";
import { parseSurface } from "../../cpp/api/parse/surface";
import { SourceTree } from "../../cpp/source-tree";
import { type ProfileInput, profilePackage } from "../../cpp/usage/profile";
import { html } from "../html";
import type { Facts } from "../model";
import { apiChanges } from "../pages/api-changes";
import { apiReference } from "../pages/api-reference";
import { fileAddress, type ReadmeLocation } from "../readme/addresses";

export { renderReadme } from "../readme/render";

function searchableNames({ headers }: ApiDocument): string[] {
  const names = headers
    .flatMap(({ symbols }) => symbols)
    .filter(({ kind, qualifiedName }) => kind !== "namespace" && /^[\w:]{1,200}$/.test(qualifiedName))
    .map(({ qualifiedName }) => qualifiedName);
  return [...new Set(names)].sort(outermostFirst).slice(0, LIMITS.searchableSymbols);
}

export async function renderReference(
  { headers, excluded }: ReleaseHeaders,
  release: ReleaseId,
  origin: Omit<ReadmeLocation, "path">,
): Promise<{ markup: string; symbols: string }> {
  const { document } = describeApi(withExclusions(await parseSurface(headers), excluded), release, LIMITS.pageApiBytes);
  const { markup } = html`${apiReference(document, (path) => fileAddress(origin, path))}`;
  return { markup, symbols: searchableNames(document).join(" ") };
}

export async function renderChanges(older: ReleaseHeaders, newer: ReleaseHeaders): Promise<string | undefined> {
  const { before, after, changes, unknown } = await compareReleases(older, newer);
  return before.length + after.length > 0 ? apiChanges(changes, unknown.length === 0).markup : undefined;
}

export function buildFacts(
  input: Pick<ProfileInput, "id" | "manifest">,
  files: readonly TreeFile[],
  contents: ReadonlyMap<string, Uint8Array>,
): Pick<Facts, "type" | "standard"> {
  const tree = new SourceTree(files, (path) => contents.get(path));
  const { isCompiled, type, usage } = profilePackage({ ...input, tree });
  return { type: isCompiled || type === "executable" ? type : "header-only", standard: usage.standard };
}
