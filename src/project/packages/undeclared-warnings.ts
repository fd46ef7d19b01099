import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { listSome, shellWord } from "../../core/text/text";
import { placeInPackage } from "../../cpp/usage/profile-rules";
import { addPackages } from "../hint-commands";
import type { Undeclared } from "./undeclared";

type RangeCommand = (id: string, range: string) => string;

const addAt: RangeCommand = (id, range) => addPackages(shellWord(`${id}@${range}`), {});

function lackingWarning(
  name: string,
  { id, version, need, fixedIn }: Undeclared["lacking"][number],
  setRange: RangeCommand,
): Diagnostic {
  const message = `${name} uses ${need.kind === "header" ? `<${need.name}>` : need.name}, which ${id}@${version} does not have.`;
  const hint = fixedIn
    ? `Take its newest version: ${setRange(id, `^${fixedIn}`)}`
    : `Nor has a newer version. Ask the authors of ${name} which one it is written for.`;
  return warning("header-missing", message, hint, placeInPackage(name, need));
}

/** `name` is such as `acme/a@1.0.0`. `hint` is asked for the way to get these ids, which are another owner's if foreign. */
export function undeclaredWarnings(
  name: string,
  { direct, indirect, foreign, lacking }: Undeclared,
  hint: (ids: string[], isForeign: boolean) => string,
  setRange = addAt,
): Diagnostic[] {
  const absent = [direct, foreign].flatMap((uses) => {
    const [first] = uses.values();
    const ids = [...uses.keys()].sort();
    const inTurn =
      uses === direct && indirect.length > 0 ? ` In turn it needs ${listSome(indirect.toSorted(), 30)}.` : "";
    const message = `${name} uses ${listSome(ids, 30)}, which its vix.json does not declare.${inTurn}`;
    return first
      ? warning("dependency-undeclared", message, hint(ids, uses === foreign), placeInPackage(name, first))
      : [];
  });
  return [...absent, ...lacking.map((one) => lackingWarning(name, one, setRange))];
}
