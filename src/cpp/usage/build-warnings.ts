import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { withoutCredentials } from "../../core/formats/repo-url";
import { listSome } from "../../core/text/text";
import { decide, type Question } from "../cmake/condition";
import { showValue } from "../cmake/values";
import type { Need } from "./needs";
import type { Profile } from "./profile";
import { placeInPackage } from "./profile-rules";

// Warns of what CMake or the compiler would report later, and says whose fault it is.

export interface NamedProfile {
  /** Such as `acme/a@1.0.0`. */
  name: string;
  profile: Profile;
}

const MAX_DOWNLOADS = 5;

/** Whether it asks if something was found, as a download in place of a missing library does. */
function isAboutSearch(question: Question): boolean {
  return question.kind === "target" || (question.kind === "test" && /_FOUND/.test(question.words.join()));
}

/** `met` are the needs that other packages meet. A download that depends on the platform, or on unreadable CMake, is only suspected. */
export function checkDownloads(
  { name, profile }: NamedProfile,
  met: readonly Need[],
): {
  warnings: Diagnostic[];
  suspicions: Diagnostic[];
} {
  const isMet = (kind: Need["kind"], what: string): boolean =>
    met.some((need) => need.kind === kind && need.name === what);
  const answer = (question: Question): boolean | undefined =>
    question.kind === "target" && isMet("target", question.name) ? true : undefined;
  const withNothingFound = (question: Question): boolean | undefined =>
    answer(question) ?? (isAboutSearch(question) ? false : undefined);
  const [warnings, suspicions]: [Diagnostic[], Diagnostic[]] = [[], []];
  for (const download of profile.cmake.downloads.filter(({ address }) => !isMet("download", address)).slice(0, 100)) {
    const happens = decide(download.when, answer);
    const [address, place] = [withoutCredentials(showValue(download.address)), placeInPackage(name, download)];
    if (happens === false || (!profile.isCompiled && !happens)) continue;
    const hint = "The package chose this. It needs the network at that time.";
    if (!profile.isCompiled) {
      const message = `The CMakeLists.txt of ${name} would download ${address}, but a header-only package runs no CMake.`;
      warnings.push(
        warning("usage-unreadable", message, "If its headers need that, install it on your system.", place),
      );
    } else if (happens || decide(download.when, withNothingFound)) {
      const unless = happens ? "" : ", unless it finds it first";
      const message = `Configuring will download ${address} for ${name}${unless}. vix.lock does not pin that.`;
      warnings.push(warning("configure-downloads", message, hint, place));
    } else
      suspicions.push(warning("configure-downloads", `Configuring may download ${address} for ${name}.`, hint, place));
  }
  return { warnings: warnings.slice(0, MAX_DOWNLOADS), suspicions: suspicions.slice(0, MAX_DOWNLOADS) };
}

/** `missing` are its needs that neither a package nor this machine meets. */
export function missingHeaderWarnings(name: string, missing: readonly Need[], mayDownload: boolean): Diagnostic[] {
  const [first] = missing;
  if (!first) return [];
  const headers = listSome(missing.map((need) => `<${need.name}>`));
  const message = `${name} includes ${headers}, which no package of its owner has, nor this machine's usual include folders.`;
  const hint = `If that is another library's, install it before you build${mayDownload ? ", unless the package's download brings it" : ""}. If not, the package is incomplete: tell its authors.`;
  return [warning("header-missing", message, hint, placeInPackage(name, first))];
}

/** For the headers that its CMakeLists.txt would write. */
export function generatedHeaderWarnings({ name, profile }: NamedProfile, needs: readonly Need[]): Diagnostic[] {
  return needs.flatMap((need) => {
    const place = !profile.isCompiled && whereGenerated(profile, need);
    const message = `${name} includes <${need.name}>, which its CMakeLists.txt writes, but a header-only package runs no CMake.`;
    const hint = 'Its authors have to commit that header, or set "type" to "library" in vix.json.';
    return place ? warning("usage-unreadable", message, hint, placeInPackage(name, place)) : [];
  });
}

/** Where the package's own CMake writes the header, if it does. */
export function whereGenerated(profile: Profile, need: Need): { file: string; line: number } | undefined {
  return need.kind === "header" ? profile.cmake.generated.get(need.name.replace(/.*\//, "")) : undefined;
}

/** Target names are global in a build, so two compiled packages cannot both define one. */
export function clashWarnings(packages: readonly NamedProfile[]): Diagnostic[] {
  const defined = packages
    .filter(({ profile }) => profile.isCompiled)
    .flatMap(({ name, profile }) =>
      [...new Set(profile.cmake.targets.values())]
        .filter(({ kind, when }) => kind !== "imported" && when === true)
        .map((target) => ({ name, target })),
    );
  return [...Map.groupBy(defined, ({ target }) => target.name).values()].flatMap(([first, second]) => {
    if (!first || !second) return [];
    const message = `${first.name} and ${second.name} both define the target ${first.target.name}, so CMake will refuse them together.`;
    return warning(
      "target-ambiguous",
      message,
      "One of them has to rename it.",
      placeInPackage(second.name, second.target),
    );
  });
}
