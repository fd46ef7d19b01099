import type { EntryChange, ExaminedChange } from "../../core/rules/change";
import { examine } from "../evidence/examine";

/**
 * What was learnt of the entries of the indexer's pull request. Once some are taken out, the rest is judged again by the
 * same evidence: reading it anew could run out of time in other entries, round after round.
 */
export class KeptEvidence {
  private baseCommit?: string;
  private readonly byPath = new Map<string, ExaminedChange>();

  private has({ path, after }: EntryChange): boolean {
    return this.byPath.has(path) && this.byPath.get(path)?.after?.text === after?.text;
  }

  /** Like `examine`, for the entries that have not been examined with this text and against this base. */
  examinerFor(baseCommit: string): typeof examine {
    if (baseCommit !== this.baseCommit) this.byPath.clear();
    this.baseCommit = baseCommit;
    return async (context, changes, base, readsTags) => {
      if (!readsTags) return examine(context, changes, base, readsTags);
      const unknown = changes.filter((change) => !this.has(change));
      for (const change of await examine(context, unknown, base, readsTags)) this.byPath.set(change.path, change);
      return changes.map((change) => {
        const evidence = this.byPath.get(change.path)?.evidence;
        // What was read in time is judged to the end, since stopping would cost every entry. The limits bound that work.
        return { ...change, evidence: evidence && { ...evidence, checkTime: undefined } };
      });
    };
  }
}
