// Witnesses for a declaration that could not be parsed. Only the compiler knows which of its words it declares, and where.

import { isHelperName } from "../compare/helpers";
import type { Lookup } from "../compare/lookup";
import type { HeaderSource } from "../parse/surface";
import { type ApiSymbol, type HeaderApi, isRecord, isVisible } from "../parse/symbol";
import { inDerived } from "./subject";
import type { Witness } from "./witness";

const MAX_PER_HEADER = 500;

function nameWitness(word: string, owner: ApiSymbol | undefined, header: string): Witness {
  const name = `${owner?.qualifiedName ?? ""}::${word}`;
  const code = owner && isRecord(owner) ? inDerived(owner.qualifiedName, `using Base::${word};`) : `using ${name};`;
  return { code, does: "names it", role: "name", subject: { kind: "name", name: name.replace(/^::/, ""), header } };
}

/** Each word that the new release has no more is looked for in each namespace and class of its header. */
export function unparsedNameWitnesses(before: Lookup, after: readonly HeaderSource[]): Witness[] {
  const partial = before.surface.filter(({ unparsed }) => unparsed);
  const kept = new Set(partial.length > 0 ? after.flatMap(({ text = "" }) => text.match(/\w+/g) ?? []) : []);
  return partial.flatMap(({ path, symbols, unparsed }: HeaderApi) => {
    const words = [...(unparsed && unparsed.words !== "all" ? unparsed.words : [])];
    const gone = words.filter((word) => /^[a-z]/i.test(word) && !kept.has(word) && !isHelperName(word));
    const owners = symbols.filter(
      (one) => isVisible(one) && (one.kind === "namespace" || (isRecord(one) && !one.templateSlots)),
    );
    const distinct = [undefined, ...new Map(owners.map((one) => [one.qualifiedName, one])).values()];
    const witnesses = gone.values().flatMap((word) => distinct.map((owner) => nameWitness(word, owner, path)));
    return witnesses.take(MAX_PER_HEADER).toArray();
  });
}
