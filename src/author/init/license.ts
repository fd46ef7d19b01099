// A repository's licence, and who holds its copyright.

import { detectLicense, isLicenseFile, licenseNamedIn, offersChoice } from "../../core/formats/license";
import { stemOf } from "../../core/formats/release-history";
import { nameOf } from "../../core/text/paths";
import { anyOf } from "../../core/text/patterns";
import type { SourceTree } from "../../cpp/source-tree";
import { type Sourced, sourced } from "./sourced";

/** A licence file with no word on what it covers, unlike `LICENSE-docs`. */
const MAIN_FILE = /^(?:(?:un)?licen[cs]e|copying(?:\.lesser|\.lib)?|copyright)(?:\.(?:txt|md|rst|adoc))?$/i;
const FOR_OTHER_FILES = /third|3rd|docs?\b(?!\/)|extra|bundled|vendor/i;
const GRANT = /\bpermission (?:is|to)\b|\bpermitted\b|\bpublic domain\b|\bhereby grant/i;
const RESTRICTION =
  /\b(?:proprietary|confidential|internal|prohibited|(?:may|must|shall) not|use\b[^.]{0,80}\bonly)\b/i;
const SAMPLED_HEADERS = 5;

/** The main ones if there are any, and else the others. Those of a project in `folder` count where the root has none. */
function licenseFiles(tree: SourceTree, folder: string | undefined): Sourced[][] {
  const atRoot = tree.paths.filter((path) => isLicenseFile(path) && !FOR_OTHER_FILES.test(path));
  const inFolder = tree.paths.filter(
    (path) => path.startsWith(`${folder}/`) && isLicenseFile(path.slice(`${folder}/`.length)),
  );
  const tiers = [
    atRoot.filter((path) => MAIN_FILE.test(path)),
    atRoot.filter((path) => !MAIN_FILE.test(path) && !path.includes("/")),
    atRoot.filter((path) => path.includes("/")),
    inFolder,
  ];
  return tiers.map((paths) => paths.slice(0, 10).flatMap((path) => sourced(tree.read(path), path) ?? []));
}

/** The paragraphs of a README that speak of its licence. */
function licenseStatement(readme: string): string {
  const section = /^(?:#+ |=+ )?\W{0,4}licen[cs](?:e|es|ing)\W{0,4}\n([\s\S]{0,600})/im.exec(readme)?.[1];
  const sentence = /\b(?:licen[cs]ed|released|distributed|available) under\b.{0,200}/i.exec(readme)?.[0];
  const choice = /\bdual[- ]licen[cs]ed\b.{0,200}/i.exec(readme)?.[0];
  return [choice, section?.split(/^#/m)[0] ?? sentence].filter(Boolean).join("\n");
}

function ofFiles(files: readonly Sourced[], statement: string): Sourced | undefined {
  const known = files.flatMap(({ value, source }) => sourced(detectLicense(value), source) ?? []);
  // The LGPL is an addition to the GPL, so both texts come together.
  const hasLesser = known.some(({ value }) => value.startsWith("LGPL"));
  const found = known.filter(({ value }) => !(hasLesser && value.startsWith("GPL")));
  const ids = [...new Set(found.map(({ value }) => value))];
  // Files that are each named for their licence are the custom for a choice.
  const isChoice =
    offersChoice(statement) ||
    files.some(({ source }) => /^unlicense/i.test(source)) ||
    found.every(({ source }) => !MAIN_FILE.test(source) && !source.includes("/"));
  const terms = ids.map((id) => (ids.length > 1 && id.includes(" OR ") ? `(${id})` : id));
  return sourced(terms.join(isChoice ? " OR " : " AND "), found.map(({ source }) => source).join(", "));
}

export interface LicenseEvidence {
  name: string;
  readme?: Sourced;
  /** Public ones, which may carry the licence themselves. */
  headers: readonly string[];
  /** Of its CMake project, if that is not the root. */
  folder?: string;
}

/** Unlike a bare copyright line, or a pointer to somewhere else. */
function statesTerms({ value }: Sourced): boolean {
  return RESTRICTION.test(value) || (value.length > 300 && GRANT.test(value));
}

/** SPDX's way to name terms that it has no id for. */
function ownTerms(name: string, { source }: Sourced): Sourced {
  return { value: `LicenseRef-${name.replaceAll("_", "-")}`, source: `${source}, which is no licence that init knows` };
}

export function findLicense(tree: SourceTree, { name, readme, headers, folder }: LicenseEvidence): Sourced | undefined {
  const statement = licenseStatement(readme?.value ?? "");
  const tiers = licenseFiles(tree, folder);
  for (const files of tiers) {
    const found = ofFiles(files, statement);
    if (found) return found;
    const own = files.find(statesTerms);
    if (own) return ownTerms(name, own);
  }
  const ofReadme = readme && sourced(licenseNamedIn(statement) ?? detectLicense(statement), readme.source);
  if (ofReadme) return ofReadme;
  // Other headers may be bundled ones, under another licence.
  const namesakes = headers.filter((path) => stemOf(nameOf(path).replace(/\..*/, "")) === stemOf(name));
  const [ofHeader] = (namesakes.length > 0 ? namesakes : headers).slice(0, SAMPLED_HEADERS).flatMap((path) => {
    const text = tree.read(path) ?? "";
    return sourced(detectLicense(text.slice(0, 4000)) ?? detectLicense(text.slice(-4000)), path) ?? [];
  });
  const unknown = tiers.flat().find(({ value }) => value.trim());
  return ofHeader ?? (unknown && ownTerms(name, unknown));
}

const BEFORE_HOLDER = anyOf({
  punctuation: /[ \t,–-]/,
  sign: /\(c\)|©/,
  years: /\d{4}|(?<=[-–])\d\d\b|present\b/,
  by: /by\b/,
});
const COPYRIGHT_LINE = new RegExp(String.raw`^\W{0,8}copyright:?((?:${BEFORE_HOLDER})+)(.{2,200})`, "gim");
/** Lines further down are those of bundled code. */
const OPENING_CHARACTERS = 2000;
/** The notices of the licences' own texts, and of their templates. */
const NOT_A_HOLDER = new RegExp(
  anyOf({
    authorOfGpl: /free software foundation/,
    template: /^[[<{(]|\byyyy\b|\byear\b/,
    runningText: /^(?:notice|holder|owner|licen[cs]e|and)\b/,
  }),
  "i",
);

export function findCopyrightHolder(tree: SourceTree, folder: string | undefined): Sourced | undefined {
  const files = licenseFiles(tree, folder).find((tier) => tier.length > 0) ?? [];
  for (const { value, source } of files)
    for (const [, marks = "", rest = ""] of value.slice(0, OPENING_CHARACTERS).matchAll(COPYRIGHT_LINE)) {
      const holder = rest
        .replace(/\[([^\]]+)\]\(.*?\)/g, "$1")
        .replace(/\ball rights reserved.*|[<(].*|\S+@.*|https?:.*|\b\d{4}\b.*/i, "")
        .replace(/(?<!\b(?:Inc|Ltd|Co|al))[\s.,*_]+$/, "")
        .trim();
      if (/\S/.test(marks) && /\p{L}/u.test(holder) && !NOT_A_HOLDER.test(holder))
        return { value: holder, source: `the copyright line of ${nameOf(source)}` };
    }
  return undefined;
}
