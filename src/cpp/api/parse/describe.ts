// Turns a parsed API into its document for the registry, and into warnings for what could not be parsed.

import { type Diagnostic, warning } from "../../../core/diagnostics/diagnostic";
import { API_FORMAT, type Api, sealApi } from "../../../core/formats/api-document";
import { formatBytes, LIMITS } from "../../../core/limits";
import type { Surface } from "./surface";
import { type ApiSymbol, isVisible } from "./symbol";

export interface ReleaseId {
  package: string;
  version: string;
  commit: string;
}

export function partialHeaders(surface: Surface): Diagnostic[] {
  return surface.flatMap(({ includeRoot, path, unparsed }) => {
    if (!unparsed) return [];
    const place = { file: includeRoot === "." ? path : `${includeRoot}/${path}`, line: unparsed.line };
    return unparsed.words === "all"
      ? warning(
          "api-partial",
          "This header is too large or too complex to parse.",
          `Split it, or simplify its macros. A header may have ${formatBytes(LIMITS.headerBytes)}.`,
          place,
        )
      : warning(
          "api-partial",
          "Part of this header could not be parsed, so its API may lack something.",
          "Look here for a macro from another library.",
          place,
        );
  });
}

export function describeApi(surface: Surface, release: ReleaseId, cap?: number): Api {
  const all = surface.flatMap(({ symbols }) => symbols.filter(isVisible));
  const inUse = new Set(all.flatMap(({ kind, scope }) => (kind === "namespace" ? [] : scope)));
  const namespaces = all.flatMap(({ kind, qualifiedName: name }) =>
    kind === "namespace" && name !== "std" && inUse.has(`${name}::`) ? name : [],
  );
  // A namespace is listed where it is first opened, or where it has a comment of its own.
  const listed = new Set<string>();
  const isListed = ({ kind, qualifiedName, documentation }: ApiSymbol): boolean =>
    kind !== "namespace" || documentation !== "" || (!listed.has(qualifiedName) && Boolean(listed.add(qualifiedName)));
  const headers = surface.map(({ includeRoot, path, symbols }) => ({
    includeRoot,
    path,
    symbols: symbols
      .filter((symbol) => isVisible(symbol) && isListed(symbol))
      .map(({ kind, qualifiedName, signature, documentation, line }) => ({
        kind,
        qualifiedName,
        signature,
        documentation,
        line,
      })),
  }));
  return sealApi({ format: API_FORMAT, ...release, headers }, [...new Set(namespaces)].sort(), cap);
}
