import { fail } from "../core/diagnostics/diagnostic";
import { closest } from "../core/text/text";
import type { Project } from "./project";

export function notADependency({ locked, wants, gitRows }: Project, id: string): never {
  const guess = closest(id, [...locked.keys(), ...[...wants, ...gitRows].map((one) => one.id)]);
  if (locked.has(id))
    fail("not-a-dependency", `The project does not list ${id}; another package needs it.`, `vix-publish why ${id}`);
  const hint = guess ? `Did you mean ${guess}?` : "vix-publish list --all";
  return fail("not-a-dependency", `The project does not depend on ${id}.`, hint);
}
