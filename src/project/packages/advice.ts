import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { withoutCredentials } from "../../core/formats/repo-url";
import { listSome } from "../../core/text/text";
import { decide, type Question } from "../../cpp/cmake/condition";
import { showValue } from "../../cpp/cmake/values";
import type { Need } from "../../cpp/usage/needs";
import { placeInPackage } from "../../cpp/usage/profile-rules";
import { describeRow } from "../store/store";
import type { LinkedPackage } from "./linking";

// What the compiler or CMake would say later, said now, with whose fault it is.

const MAX_DOWNLOADS = 5;

/** Whether it asks if something was found, as a download in place of a missing library does. */
function isAboutSearch(question: Question): boolean {
  return question.kind === "target" || (question.kind === "test" && /_FOUND/.test(question.words.join()));
}

/** A download that hangs on the platform, or on what cannot be read, is only suspected. */
export function checkDownloads({ row, profile, met }: LinkedPackage): {
  warnings: Diagnostic[];
  suspicions: Diagnostic[];
} {
  const name = describeRow(row);
  const isMet = (kind: Need["kind"], what: string): boolean =>
    met.some(({ need }) => need.kind === kind && need.name === what);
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
export function missingHeaderWarnings(
  { row }: Pick<LinkedPackage, "row">,
  missing: readonly Need[],
  mayDownload: boolean,
): Diagnostic[] {
  const [first] = missing;
  if (!first) return [];
  const name = describeRow(row);
  const headers = listSome(missing.map((need) => `<${need.name}>`));
  const message = `${name} includes ${headers}, which no package of its owner has, nor this machine's usual include folders.`;
  const hint = `If that is another library's, install it before you build${mayDownload ? ", unless the package's download brings it" : ""}. If not, the package is incomplete: tell its authors.`;
  return [warning("header-missing", message, hint, placeInPackage(name, first))];
}

/** For the headers that its CMakeLists.txt would write. */
export function generatedHeaderWarnings({ row, profile }: LinkedPackage, needs: readonly Need[]): Diagnostic[] {
  return needs.flatMap((need) => {
    const maker = !profile.isCompiled && makerOf({ profile }, need);
    const message = `${describeRow(row)} includes <${need.name}>, which its CMakeLists.txt writes, but a header-only package runs no CMake.`;
    const hint = 'Its authors have to commit that header, or set "type" to "library" in vix.json.';
    return maker ? warning("usage-unreadable", message, hint, placeInPackage(describeRow(row), maker)) : [];
  });
}

export function makerOf(
  { profile }: Pick<LinkedPackage, "profile">,
  need: Need,
): { file: string; line: number } | undefined {
  return need.kind === "header" ? profile.cmake.generated.get(need.name.replace(/.*\//, "")) : undefined;
}

/** Target names are global in a build, so two guests cannot both define one. */
export function clashWarnings(packages: readonly LinkedPackage[]): Diagnostic[] {
  const defined = packages
    .filter(({ profile }) => profile.isCompiled)
    .flatMap(({ row, profile }) =>
      [...new Set(profile.cmake.targets.values())]
        .filter(({ kind, when }) => kind !== "imported" && when === true)
        .map((target) => ({ name: describeRow(row), target })),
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
