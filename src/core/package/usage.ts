import { type Condition, questionsIn, writtenSize } from "../cmake/condition";
import type { CMakeDescription, Fact, Search, Setting, Target, UsageKind } from "../cmake/description";
import type { Location } from "../cmake/syntax";
import { BINARY_DIR, showValue } from "../cmake/values";
import { type BuildManifest, MANIFEST_FILE, type StatedUsage, UsageSchema } from "../formats/manifest";
import { type JsonDocument, placeIn } from "../json/json";
import { checkShape } from "../json/shape";
import { quote } from "../text/text";
import { readUsageWord, standardIn } from "./usage-words";

/** What a consumer has to compile and link with. */
export interface Usage {
  /** The lowest C++ standard, such as 20. */
  standard?: number;
  settings: Setting[];
  searches: (Fact & Search)[];
  /** What was left out, and why. */
  omissions: Omission[];
}

export interface Omission extends Location {
  message: string;
}

const LONGEST_CONDITION = 200;
const STATED_KINDS = ["features", "definitions", "options", "linkOptions", "libraries"] as const;
const IN_MANIFEST: Fact = { file: MANIFEST_FILE, line: 1, when: true };

/** Where a condition stops being one that the consumer's CMake can be asked. */
function obstacleIn(when: Condition, at: Location): Location | undefined {
  const unreadable = questionsIn(when).find((question) => question.kind === "unreadable");
  return unreadable?.at ?? (writtenSize(when) > LONGEST_CONDITION ? at : undefined);
}

/** The library, and the package's other targets that it passes on, each with the way to it. */
function settingsOf(
  cmake: CMakeDescription,
  library: Target,
  omit: (at: Location, message: string) => void,
): Setting[] {
  const found: Setting[] = [];
  const reached = new Map<Target, Pick<Setting, "when" | "gates">>([[library, { when: true, gates: [] }]]);
  for (const [target, way] of reached) {
    for (const call of target.unread) omit(call, `${call.command}() is given ${target.name}, and cannot be followed.`);
    for (const own of target.settings.filter(({ isPrivate }) => !isPrivate)) {
      const setting = { ...own, when: cmake.both(way.when, own.when), gates: [...way.gates, ...own.gates] };
      const linked = own.kind === "libraries" ? cmake.target(own.value) : undefined;
      if (!linked) found.push(setting);
      else if (!reached.has(linked)) reached.set(linked, setting);
    }
  }
  return found;
}

function readStated(manifest: JsonDocument<BuildManifest> | undefined, omissions: Omission[]): StatedUsage {
  if (manifest?.value.usage === undefined) return {};
  const faults = checkShape(UsageSchema, manifest);
  for (const { line = 1, message } of faults) omissions.push({ file: MANIFEST_FILE, line, message });
  return faults.length > 0 ? {} : (manifest.value.usage as StatedUsage);
}

function statedSettings(manifest: JsonDocument, stated: StatedUsage): Setting[] {
  const setting = (kind: UsageKind, value: string): Setting => {
    const { line = 1 } = placeIn(manifest, "usage", kind);
    return { ...IN_MANIFEST, line, kind, value, gates: [], isPrivate: false };
  };
  return [
    ...STATED_KINDS.flatMap((kind) => (stated[kind] ?? []).map((value) => setting(kind, value))),
    ...(stated.threads ? [setting("libraries", "Threads::Threads")] : []),
  ];
}

function highest(standards: readonly (number | undefined)[]): number | undefined {
  return standards.reduce((best, one) => (one !== undefined && one > (best ?? 0) ? one : best), undefined);
}

export interface UsageSources {
  manifest?: JsonDocument<BuildManifest>;
  cmake: CMakeDescription;
  library?: Target;
  /** Its CMakeLists.txt will run, and pass on the rest by itself. */
  isCompiled: boolean;
}

/** Each kind of requirement comes from vix.json where that states it, and otherwise from the CMakeLists.txt. */
export function readUsage({ manifest, cmake, library, isCompiled }: UsageSources): Usage {
  const omissions: Omission[] = [];
  const omit = ({ file, line }: Location, message: string): void => void omissions.push({ file, line, message });
  const stated = readStated(manifest, omissions);
  const described = library ? settingsOf(cmake, library, isCompiled ? () => {} : omit) : [];
  const isOpen = ({ kind }: Setting): boolean => !isCompiled && (kind === "includes" || !stated[kind]);

  const passOn = (setting: Setting): Setting[] => {
    const word = readUsageWord(setting);
    // A header that configuring would write there is reported where it is included.
    if (word === "ignored" || (setting.kind === "includes" && setting.value.startsWith(BINARY_DIR))) return [];
    const obstacle = obstacleIn(setting.when, setting);
    const shown = quote(showValue(setting.value));
    if (!word) omit(setting, `${shown} cannot be passed on as one of its ${setting.kind}.`);
    else if (obstacle) omit(obstacle, `Whether it needs ${shown} depends on a condition that cannot be followed.`);
    return word && !obstacle ? [{ ...setting, ...word }] : [];
  };
  const settings = [...(manifest ? statedSettings(manifest, stated) : []), ...described.filter(isOpen)].flatMap(passOn);
  if (!isCompiled) for (const fault of cmake.faults) omit(fault, "Its CMake cannot be followed from here on.");

  const isStandard = ({ kind, value, gates }: Setting): boolean =>
    kind === "features" && value.startsWith("cxx_std_") && gates.length === 0;
  const written = manifest?.value.standard;
  const standard =
    standardIn(`${written}`) ??
    highest([...settings, ...(isCompiled ? described : [])].filter(isStandard).map(({ value }) => standardIn(value))) ??
    highest(cmake.standards.map(({ value }) => standardIn(value)));
  if (
    manifest &&
    written !== undefined &&
    !/^(c\+\+)?(98|03)$|^c\d\d$/i.test(`${written}`) &&
    !standardIn(`${written}`)
  ) {
    const { line = 1 } = placeIn(manifest, "standard");
    omit({ file: MANIFEST_FILE, line }, `${quote(written)} is no C++ standard, such as "c++20".`);
  }

  const packages = (stated.packages ?? []).map((name): Usage["searches"][number] => {
    return { ...IN_MANIFEST, kind: "package", name, components: [], required: true };
  });
  const searches = isCompiled ? [] : cmake.searches.filter((search) => !obstacleIn(search.when, search));
  return {
    standard,
    settings: settings.filter((one) => !isStandard(one)),
    searches: [...packages, ...searches],
    omissions,
  };
}
