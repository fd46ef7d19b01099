import {
  type BuildManifest,
  includeRoots,
  MANIFEST_FILE,
  type StatedUsage,
  UsageSchema,
} from "../../core/formats/manifest";
import { type JsonDocument, placeIn } from "../../core/json/json";
import { checkShape } from "../../core/json/shape";
import { quote } from "../../core/text/text";
import { type Condition, type DecisionNode, questionsIn, writtenSize } from "../cmake/condition";
import type { CMakeDescription, Fact, Search, Setting, Target } from "../cmake/description";
import { isPackageName } from "../cmake/search-words";
import type { Location } from "../cmake/syntax";
import { packagePath, showValue } from "../cmake/values";
import { readPlainWord, readScriptWord, standardIn, type UsageWord } from "./usage-words";

/** A setting whose word may be passed on. */
export type Requirement = Setting & UsageWord;

/** What a consumer has to compile and link with. */
export interface Usage {
  /** The lowest C++ standard, such as 20. */
  standard?: number;
  settings: Requirement[];
  searches: (Fact & Search)[];
  /** What was left out, and why. */
  omissions: Omission[];
}

interface Omission extends Location {
  message: string;
}

type NoteOmission = (at: Location, message: string) => void;

const MAX_CONDITION_LENGTH = 200;
const MAX_GATES = 32;
const MAX_OMISSIONS = 100;
/** What one package may add to the generated file, in characters. Each line and each question cost extra. */
const SIZE_BUDGET = { total: 1 << 20, line: 256, question: 64 };
/** Such a command takes a target as it is, and adds nothing that a consumer needs. */
const INSTALLING_COMMAND = /(^|_)install(_|$)/i;
const STATED_KINDS = ["features", "definitions", "options", "linkOptions", "libraries"] as const;

/** Lets through what can be written into the generated file, and notes the rest. */
class RequirementFilter {
  /** By place and message, since a command is read once for each value that its variables may have. */
  readonly omissions = new Map<string, Omission>();
  private readonly sizes = new Map<DecisionNode, number>();
  private sizeLeft = SIZE_BUDGET.total;

  readonly omit: NoteOmission = ({ file, line }, message) => {
    if (this.omissions.size < MAX_OMISSIONS) this.omissions.set(`${file}:${line} ${message}`, { file, line, message });
  };

  /** The place to report, if the condition cannot be written out for the consumer's CMake. */
  unreadablePartOf(when: Condition, at: Location): Location | undefined {
    if (writtenSize(when, this.sizes) > MAX_CONDITION_LENGTH) return at;
    return questionsIn(when).find((question) => question.kind === "unreadable")?.at;
  }

  /** Whether a line with this text is within the size budget. The first that is not is reported. */
  fits(fact: Fact, text: string): boolean {
    if (this.sizeLeft < 0) return false;
    this.sizeLeft -= SIZE_BUDGET.line + text.length + SIZE_BUDGET.question * writtenSize(fact.when, this.sizes);
    if (this.sizeLeft < 0)
      this.omit(fact, "It has more usage requirements than can be passed on. The rest is left out.");
    return this.sizeLeft >= 0;
  }

  requirement(setting: Setting, word: UsageWord | "ignored" | undefined): Requirement[] {
    if (word === "ignored" || this.sizeLeft < 0) return [];
    const unreadable = this.unreadablePartOf(setting.when, setting);
    if (word && !unreadable)
      return this.fits(setting, word.value + setting.gates.join()) ? [{ ...setting, ...word }] : [];
    const shown = quote(showValue(setting.value));
    if (!word) this.omit(setting, `${shown} cannot be passed on as one of its ${setting.kind}.`);
    else if (unreadable)
      this.omit(unreadable, `Whether it needs ${shown} depends on a condition that cannot be followed.`);
    return [];
  }
}

/** The public settings of the library and of the package's targets that it links, under those links' conditions. */
function settingsOf(cmake: CMakeDescription, library: Target, omit: NoteOmission): Setting[] {
  const found: Setting[] = [];
  const reached = new Map<Target, Pick<Setting, "when" | "gates">>([[library, { when: true, gates: [] }]]);
  for (const [target, path] of reached) {
    for (const call of target.unread.filter(({ command }) => !INSTALLING_COMMAND.test(command)))
      omit(call, `${call.command}() is given ${target.name}, and cannot be followed.`);
    for (const own of target.settings.filter(({ isPrivate }) => !isPrivate)) {
      const setting = { ...own, when: cmake.both(path.when, own.when), gates: [...path.gates, ...own.gates] };
      const linked = own.kind === "libraries" ? cmake.target(own.value) : undefined;
      if (setting.gates.length > MAX_GATES)
        omit(own, "Its generator expressions are nested too deeply to be followed.");
      else if (!linked) found.push(setting);
      else if (!reached.has(linked)) reached.set(linked, setting);
    }
  }
  return found;
}

function readStated(manifest: JsonDocument<BuildManifest> | undefined, omit: NoteOmission): StatedUsage {
  if (manifest?.value.usage === undefined) return {};
  const faults = checkShape(UsageSchema, manifest);
  for (const { line = 1, message } of faults) omit({ file: MANIFEST_FILE, line }, message);
  return faults.length > 0 ? {} : (manifest.value.usage as StatedUsage);
}

function statedAt(manifest: JsonDocument, field: string): Fact {
  return { file: MANIFEST_FILE, line: placeIn(manifest, "usage", field).line ?? 1, when: true };
}

function statedSettings(manifest: JsonDocument, stated: StatedUsage): Setting[] {
  const threads = stated.threads ? ["Threads::Threads"] : [];
  return STATED_KINDS.flatMap((kind) => {
    const values = [...(stated[kind] ?? []), ...(kind === "libraries" ? threads : [])];
    if (values.length === 0) return [];
    const fact = statedAt(manifest, kind);
    return values.map((value) => ({ ...fact, kind, value, gates: [], isPrivate: false }));
  });
}

function statedSearches(manifest: JsonDocument, { packages }: StatedUsage, omit: NoteOmission): Usage["searches"] {
  if (!packages) return [];
  const fact = statedAt(manifest, "packages");
  return packages.flatMap((name) => {
    if (isPackageName(name)) return { ...fact, kind: "package", name, components: [], required: true };
    omit(fact, `${quote(name)} cannot be passed on as one of its packages.`);
    return [];
  });
}

function statedStandard(manifest: JsonDocument<BuildManifest>, omit: NoteOmission): number | undefined {
  const written = manifest.value.standard;
  const standard = standardIn(`${written}`);
  const needsNoFlag = /^(c\+\+)?(98|03)$|^c\d\d$/i.test(`${written}`);
  if (written !== undefined && !standard && !needsNoFlag) {
    const { line = 1 } = placeIn(manifest, "standard");
    omit({ file: MANIFEST_FILE, line }, `${quote(written)} is no C++ standard, such as "c++20".`);
  }
  return standard;
}

function isStandard({ kind, value, gates }: Setting): boolean {
  return kind === "features" && value.startsWith("cxx_std_") && gates.length === 0;
}

function highestStandard(settings: readonly { value: string }[]): number | undefined {
  return settings.reduce((highest, { value }) => Math.max(highest, standardIn(value) ?? 0), 0) || undefined;
}

interface UsageSources {
  manifest?: JsonDocument<BuildManifest>;
  cmake: CMakeDescription;
  library?: Target;
  /** Its CMakeLists.txt will run, and pass on the rest by itself. */
  isCompiled: boolean;
}

/** Each kind of requirement comes from vix.json where that states it, and otherwise from the CMakeLists.txt. */
export function readUsage({ manifest, cmake, library, isCompiled }: UsageSources): Usage {
  const filter = new RequirementFilter();
  const { omit } = filter;
  // First, since it explains whatever else is missing.
  if (!isCompiled) for (const fault of cmake.faults) omit(fault, "Its CMake cannot be followed from here on.");
  const stated = readStated(manifest, omit);
  const described = library ? settingsOf(cmake, library, isCompiled ? () => {} : omit) : [];
  // A folder that vix.json names is on the include path under any condition.
  const roots = manifest ? includeRoots(manifest.value) : [];
  const comesFromCMake = ({ kind, value }: Setting): boolean =>
    !isCompiled && (kind === "includes" ? !roots.includes(packagePath(value, "") ?? "") : !stated[kind]);

  const packages = manifest ? statedSearches(manifest, stated, omit) : [];
  const asked = isCompiled ? [] : cmake.searches.filter((search) => !filter.unreadablePartOf(search.when, search));
  const searches = [...packages, ...asked].filter((one) => filter.fits(one, JSON.stringify({ ...one, when: true })));
  const settings = [
    ...(manifest ? statedSettings(manifest, stated) : []).flatMap((one) => filter.requirement(one, readPlainWord(one))),
    ...described.filter(comesFromCMake).flatMap((one) => filter.requirement(one, readScriptWord(one))),
  ];

  const standard =
    (manifest && statedStandard(manifest, omit)) ??
    highestStandard([...settings, ...(isCompiled ? described : [])].filter(isStandard)) ??
    highestStandard(cmake.standards);

  return {
    standard,
    settings: settings.filter((one) => !isStandard(one)),
    searches,
    omissions: [...filter.omissions.values()],
  };
}
