import { shellWord } from "../text/text";
import type { Destination, GitDependency } from "./declarations";

/** The flag for a destination, after a space, or nothing. */
export function destinationFlag({ isDev, isExported, module }: Destination): string {
  if (module !== undefined) return ` --module ${shellWord(module)}`;
  if (isDev) return " --dev";
  return isExported ? " --export" : "";
}

/** The command that declares this in a project, at its revision. */
export function addCommand(dependency: GitDependency): string {
  const { name, url, selector, selected, subdirectory, headerOnly, includes, targets } = dependency;
  const usage = headerOnly ? { include: includes[0] } : { target: targets[0] };
  const flags = Object.entries({ name, [selector]: selected, subdirectory, ...usage }).filter(([, value]) => value);
  const words = flags.map(([flag, value = ""]) => `--${flag} ${shellWord(value)}`);
  return `vix-publish add ${shellWord(url)} ${words.join(" ")}${destinationFlag(dependency)}`;
}
