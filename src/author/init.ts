import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { asFailure, Failure, fail, warning } from "../core/diagnostics/diagnostic";
import { detectLicense } from "../core/formats/license";
import { MANIFEST_FILE, PLACEHOLDERS } from "../core/formats/manifest";
import { namesOf, readHistory, tagList } from "../core/formats/release-history";
import { GITHUB } from "../core/formats/repo-url";
import { nextVersion } from "../core/formats/version";
import { formatJson, type JsonObject } from "../core/json/json";
import { isLicenseFile } from "../core/package/snapshot";
import { decodeLeniently } from "../core/text/encoding";
import type { Context } from "../io/context";
import { readIfPresent, requireInside, writeAtomically } from "../io/files/files";
import { askGit } from "../io/git/program";
import { findRemote, findRoot, localTags } from "../io/git/user-clone";

function toName(text: string, allowed: RegExp): string {
  return text
    .toLowerCase()
    .replace(allowed, "-")
    .replace(/^[^a-z0-9]+|[^a-z0-9]+$/g, "")
    .slice(0, 64);
}

function licenseIn(root: string): string | undefined {
  const file = readdirSync(root, { withFileTypes: true }).find((child) => child.isFile() && isLicenseFile(child.name));
  const bytes = file && readIfPresent(join(root, file.name));
  return bytes && detectLicense(decodeLeniently(bytes));
}

/** Writes a vix.json from what git and the licence file say, and warns of what is left to fill in. */
export async function initManifest(context: Context, force: boolean): Promise<{ path: string; manifest: JsonObject }> {
  const found = await findRoot(context).catch(asFailure);
  const inGit = !(found instanceof Failure);
  const root = inGit ? found : context.settings.cwd;
  const path = join(root, MANIFEST_FILE);
  if (!force && existsSync(path))
    fail("file-exists", `${path} exists.`, "To replace it: vix-publish registry init --force");

  const origin = inGit ? await findRemote(context) : undefined;
  const author = inGit ? await askGit(context, ["config", "--get", "user.name"]) : undefined;
  const owner = origin?.owner?.replace(/.*\//, "");
  const name = toName(basename(origin?.key ?? root), /[^a-z0-9._-]+|\.{2,}/g) || "package";
  const tags = inGit ? tagList(await localTags(context)) : [];
  const highest = readHistory(tags, namesOf(name, origin?.url)).releases.at(-1)?.version;
  const sources = existsSync(join(root, "src")) ? readdirSync(join(root, "src"), { recursive: true }) : [];
  const manifest = {
    name,
    namespace: (owner && toName(owner, /[^a-z0-9-]+/g)) || PLACEHOLDERS.namespace,
    // An existing tag cannot hold the file that is written now.
    version: highest ? nextVersion(highest, "patch") : "0.1.0",
    type: sources.some((file) => /\.(c|cc|cpp|cxx)$/.test(`${file}`)) ? "library" : "header-only",
    include: "include",
    deps: [],
    license: licenseIn(root) ?? PLACEHOLDERS.license,
    description: PLACEHOLDERS.description,
    keywords: ["cpp"],
    repository: origin?.url ?? `${GITHUB}/${PLACEHOLDERS.user}/${name}`,
    authors: [{ name: author || PLACEHOLDERS.author, github: origin?.slug?.split("/")[0] }],
  };
  requireInside(root, MANIFEST_FILE);
  writeAtomically([{ path, content: formatJson(manifest) }]);
  const open = Object.entries(manifest).flatMap(([field, value]) =>
    Object.values(PLACEHOLDERS).some((placeholder) => JSON.stringify(value).includes(placeholder)) ? [field] : [],
  );
  const hint = `Fill in ${open.join(", ")}; then commit, and run \`vix-publish release\`.`;
  context.report.add(warning("placeholder", "Not everything could be told from git.", hint, { file: MANIFEST_FILE }));
  return { path, manifest };
}
