// The C++ standard that a release gives its users, and what a change of it means to them.

import { attempt, Failure } from "../../../core/diagnostics/diagnostic";
import { MANIFEST_FILE, manifestText, readBuildManifest } from "../../../core/formats/manifest";
import { SourceTree } from "../../source-tree";
import { profilePackage } from "../../usage/profile";
import { standardIn } from "../../usage/usage-words";
import type { ApiChange } from "../compare/compare";
import { type BuildFiles, cmakeFiles } from "./build-files";

const STANDARDS = [3, 11, 14, 17, 20, 23, 26];

interface Standard {
  /** Such as 17, and 3 for C++98 and C++03. */
  year: number;
  /** False where a header-only package only sets CMAKE_CXX_STANDARD, which may be meant for its tests. */
  isRequired: boolean;
}

export interface StandardChange {
  change: ApiChange;
  /** Where it is raised: the standard that users of the old release may have, as in `-std=gnu++11`. */
  raisedFrom?: string;
  isRequired: boolean;
}

function statedYear({ manifest }: BuildFiles): number | undefined {
  const written = manifestText(manifest, "standard") ?? "";
  return /^(c\+\+)?(98|03)$/i.test(written) ? 3 : standardIn(written);
}

function standardOf(build: BuildFiles): Standard | undefined {
  const stated = statedYear(build);
  if (stated) return { year: stated, isRequired: true };
  const manifest = attempt(() => build.manifest && readBuildManifest(build.manifest, MANIFEST_FILE));
  const { usage, cmake, libraries } = profilePackage({
    id: ["namespace", "name"].map((field) => manifestText(build.manifest, field) ?? "package").join("/"),
    tree: new SourceTree(build.files, (path) => build.contents.get(path)),
    manifest: manifest instanceof Failure ? undefined : manifest,
  });
  const isYear = ({ value }: { value: string }): boolean => standardIn(value) === usage.standard;
  const isRequired =
    !cmake.standards.some(isYear) ||
    libraries.some(({ kind, settings }) => kind === "compiled" || settings.some(isYear));
  return usage.standard ? { year: usage.standard, isRequired } : undefined;
}

/** All that the standard depends on. Most releases change none of it, and then no CMake has to be read. */
function inputsOf(build: BuildFiles): string {
  const manifest = new TextDecoder().decode(build.manifest).replace(/"version"\s*:\s*"[^"]*"/, "");
  return JSON.stringify([manifest, cmakeFiles(build.files).map(({ path, oid }) => [path, oid])]);
}

function digits(year: number): string {
  return `${year}`.padStart(2, "0");
}

export function compareStandards(older?: BuildFiles, newer?: BuildFiles): StandardChange | undefined {
  if (!older || !newer || inputsOf(older) === inputsOf(newer)) return undefined;
  const [old, now] = [standardOf(older), standardOf(newer)];
  if (!now || old?.year === now.year) return undefined;
  const [before, after] = [old && `C++${digits(old.year)}`, `C++${digits(now.year)}`];
  const lower = old ? old.year : STANDARDS.findLast((year) => year < now.year);
  const isRaised = lower !== undefined && lower < now.year;
  // Without a statement in the old release, only a compiler can tell what that needed.
  const breaks = old && isRaised ? `it is raised from ${before} to ${after}` : undefined;
  return {
    change: {
      change: old ? "changed" : "added",
      kind: "requirement",
      name: "C++ standard",
      header: "",
      before,
      after,
      breaks,
    },
    raisedFrom: isRaised ? digits(lower) : undefined,
    isRequired: now.isRequired,
  };
}
