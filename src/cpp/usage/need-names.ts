// Which package an include, a CMake target or a download is named after, judging by names alone.

import { splitId } from "../../core/formats/id";
import { sameRepo } from "../../core/formats/repo-url";
import { downloadedRepo, type Need } from "./needs";
import { usualTargets } from "./target-names";

function withoutPunctuation(text: string): string {
  return text.toLowerCase().replace(/[-_.]/g, "");
}

/** `id` if the need spells out the package's whole id, and `name` if it only fits its name. */
export function howNeedNames(
  { id, repo }: { id: string; repo: string },
  { kind, name: written }: Need,
): "id" | "name" | undefined {
  const { namespace, name } = splitId(id);
  if (kind === "download") return sameRepo(downloadedRepo(written), repo) ? "id" : undefined;
  if (kind === "header") {
    const [first, second] = written
      .replace(/\.\w+$/, "")
      .split("/")
      .map(withoutPunctuation);
    if (first === withoutPunctuation(namespace) && second === withoutPunctuation(name)) return "id";
    return first === withoutPunctuation(name) ? "name" : undefined;
  }
  if (written === `${namespace}::${name}`) return "id";
  const isBareLibrary = kind === "target" && withoutPunctuation(written) === withoutPunctuation(name);
  return !isBareLibrary && usualTargets(id).includes(written.toLowerCase()) ? "name" : undefined;
}
