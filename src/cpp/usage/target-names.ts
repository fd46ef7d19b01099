import { splitId } from "../../core/formats/id";
import type { CMakeDescription, Target } from "../cmake/description";

// The names by which CMake knows a package.

/** The target that consumers link. A git dependency's id has no namespace. */
export function targetOf({ id }: { id: string }): string {
  return id.includes("/") ? id.replace("/", "::") : `vix_git::${id}`;
}

/** The names that a package's own CMakeLists.txt may give its library, in the vix CLI's order. */
export function usualTargets(id: string): string[] {
  const { namespace, name } = splitId(id);
  const spellings = (text: string): string[] => [text, text.replace(/[-.]/g, "_"), text.replace(/[-._]/g, "")];
  const names = spellings(name);
  const prefixed = ["_", "-", ".", "::"].flatMap((joint) =>
    spellings(namespace)
      .slice(0, 2)
      .flatMap((prefix) => names.slice(0, 2).map((one) => prefix + joint + one)),
  );
  return [...new Set([...names, ...names.map((one) => `${one}::${one}`), ...(namespace ? prefixed : [])])];
}

/** The libraries that could be the package's own: the first of `names`, or else those that no other links. */
export function candidateLibraries(cmake: CMakeDescription, names: readonly string[]): Target[] {
  const { libraries } = cmake;
  const isLibrary = new Set<Target | undefined>(libraries);
  const named = names.map((name) => cmake.target(name)).find((target) => isLibrary.has(target));
  if (named) return [named];
  const compiled = libraries.filter(({ kind }) => kind === "compiled");
  const all = compiled.length > 0 ? compiled : libraries;
  const linked = cmake.linkedBy(all);
  return all.filter((target) => !linked.has(target));
}
