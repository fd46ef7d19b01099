// The manifest that `init` writes, and what it says of each value that it could not find.

import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { MANIFEST_FILE, PLACEHOLDERS } from "../../core/formats/manifest";
import { GITHUB } from "../../core/formats/repo-url";
import type { JsonObject } from "../../core/json/json";
import { listSome, quote } from "../../core/text/text";
import { LISTS_FILE } from "../../cpp/cmake/describe";
import type { Sourced } from "./sourced";

/** Each value that is known. */
export interface Draft {
  name: Sourced;
  namespace?: Sourced;
  version: Sourced;
  type: Sourced;
  include?: Sourced;
  /** Only where there are several. */
  includes?: Sourced<string[]>;
  target?: Sourced;
  standard?: Sourced;
  license?: Sourced;
  description?: Sourced;
  repository?: Sourced;
  author?: Sourced;
}

export function manifestOf(draft: Draft, github: string | undefined): JsonObject {
  const name = draft.name.value;
  return {
    name,
    namespace: draft.namespace?.value ?? PLACEHOLDERS.namespace,
    version: draft.version.value,
    type: draft.type.value,
    include: draft.include?.value,
    includes: draft.includes?.value,
    cmake: draft.target && { target: draft.target.value },
    standard: draft.standard?.value,
    deps: [],
    license: draft.license?.value ?? PLACEHOLDERS.license,
    description: draft.description?.value ?? "",
    keywords: ["cpp"],
    repository: draft.repository?.value ?? `${GITHUB}/${PLACEHOLDERS.user}/${name}`,
    authors: [{ name: draft.author?.value ?? PLACEHOLDERS.author, github }],
  };
}

const FIELD_NAMES: Partial<Record<string, string>> = { target: "cmake.target", author: "authors" };

/** The known values, by the names of their fields in the manifest. */
export function fieldsOf(draft: Draft): [field: string, value: Sourced<string | string[]>][] {
  return Object.entries(draft).flatMap(([key, value]) => (value ? [[FIELD_NAMES[key] ?? key, value]] : []));
}

const REMEDIES = {
  description: [
    "No sentence of a README or of project(DESCRIPTION) describes the package.",
    "one sentence on what it does",
  ],
  license: [
    "No licence file, README or header states a licence.",
    'its SPDX id, such as "MIT", or "LicenseRef-NAME" for your own terms. Put the text in LICENSE',
  ],
  namespace: ["No remote names the package's owner.", "your name on GitHub, in lower case"],
  repository: ["The repository has no remote named origin.", "its address"],
  author: ["Neither git nor a licence names an author.", "your name"],
} as const;

export function whatIsLeft(draft: Draft, rivals: readonly string[], isGit: boolean): Diagnostic[] {
  const place = { file: MANIFEST_FILE };
  const addOrigin = ` Give git the same: ${isGit ? "" : "git init && "}git remote add origin ${GITHUB}/OWNER/REPO`;
  const left = Object.entries(REMEDIES).flatMap(([key, [message, remedy]]) => {
    const hint = `Fill in ${FIELD_NAMES[key] ?? key}: ${remedy}.${key === "repository" ? addOrigin : ""}`;
    return draft[key as keyof typeof REMEDIES] ? [] : warning("placeholder", message, hint, place);
  });
  if (!draft.include && draft.type.value !== "executable") {
    const hint = `Put one in include/${draft.name.value}/, or set "include" to the folder that will hold them.`;
    left.push(warning("headers-missing", "The package has no header yet.", hint, place));
  }
  if (!draft.target && rivals[0]) {
    const message = `Its CMake defines the libraries ${listSome(rivals, 20)}, and does not say which one users link.`;
    left.push(
      warning("target-ambiguous", message, `Add one, as in: "cmake": { "target": ${quote(rivals[0])} }`, place),
    );
  }
  return left;
}

export function libraryNotBuilt(option: string): Diagnostic {
  const message = `The library has to be compiled, and its CMake does that only with the option ${option}, which is off.`;
  return warning("package-unusual", message, `Users get the defaults. Make ON the default of ${option}.`, {
    file: LISTS_FILE,
  });
}

export function listsFileMissing(builds: string, canBeWritten: boolean): Diagnostic {
  const message = `The library has to be compiled, and there is no ${LISTS_FILE} at the root for its users to run.`;
  const hint = canBeWritten ? `To write one for ${builds}: vix-publish init --cmake` : `Write one for ${builds}.`;
  return warning("package-unusual", message, hint);
}
