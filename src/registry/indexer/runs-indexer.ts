import { attempt, Failure } from "../../core/diagnostics/diagnostic";
import { splitId } from "../../core/formats/id";
import { decodeLeniently } from "../../core/text/encoding";
import type { Registry } from "../registry";

/** Ours, and the script of upstream's tag job. */
const INDEXER_COMMAND = /^[^#\n]*(?:\bregistry index\b|\bindex_from_tags\.py)/m;

/** Whether the registry will list this package's new tags by itself. */
export function indexesTagsOf(registry: Registry, id: string): boolean {
  const policy = attempt(() => registry.namespacePolicy(splitId(id).namespace));
  if (!registry.entry(id) || policy instanceof Failure || policy.requireReview) return false;
  return registry.files
    .list(".github/workflows")
    .filter(({ path, regular }) => regular && /\.ya?ml$/.test(path))
    .some(({ path }) => INDEXER_COMMAND.test(decodeLeniently(registry.files.read(path) ?? new Uint8Array())));
}
