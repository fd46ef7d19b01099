import { attempt, type Diagnostic, error, Failure, fail } from "../../core/diagnostics/diagnostic";
import { type Summary, summarize } from "../../core/entry/catalog";
import { readEntry, skippedRows } from "../../core/entry/entry";
import { entryPath, isEntryPath } from "../../core/formats/id";
import { META_FILE, readRegistryMeta, urlPolicyOf } from "../../core/formats/registry-meta";
import { urlFault } from "../../core/formats/repo-url";
import { remove } from "../../io/files/scratch";
import type { ArchiveReader } from "../../io/files/tarball";
import { CheckoutWriter, type Upstream } from "../../io/git/repository-writer";
import { skipped, sortById } from "../registry";
import { markSynced } from "./index-state";
import { SummaryCache } from "./summary-cache";

export interface Staged {
  commit: string;
  branch: string;
  warnings: Diagnostic[];
}

/** Writes a registry's files into `root` as a git checkout, validating them on the way. */
export async function stage(
  root: string,
  readAll: (reader: ArchiveReader) => Promise<void> | void,
  upstream: Upstream,
): Promise<Staged> {
  remove(root);
  using writer = new CheckoutWriter(root);
  const warnings: Diagnostic[] = [];
  const summaries: Summary[] = [];
  let meta: Uint8Array | undefined;
  const leaveOut = (file: string, why: string): void => {
    if (isEntryPath(file)) warnings.push(skipped(new Failure([error("archive-unsafe", `It ${why}.`, "", { file })])));
  };
  await readAll({
    passOver: leaveOut,
    take(file) {
      writer.add(file);
      if (file.path === META_FILE) meta = file.bytes;
      if (!isEntryPath(file.path)) return;
      if (file.mode === "120000") return leaveOut(file.path, "is a link");
      const entry = attempt(() => readEntry(file.bytes, file.path, { anyHost: true, localPaths: true }));
      warnings.push(...(entry instanceof Failure ? [skipped(entry)] : skippedRows(entry)));
      if (!(entry instanceof Failure)) summaries.push(summarize(entry.value));
    },
  });
  if (!meta) fail("registry-missing", `${upstream.url} has no ${META_FILE}.`, "Check --registry and VIX_REGISTRY.");

  // An archive has registry.json after the entries, so its say on their addresses comes only now.
  const policy = urlPolicyOf(readRegistryMeta(meta).value, upstream.commit === undefined);
  const allowed = summaries.filter(({ id, repo }) => {
    const fault = urlFault(repo, policy);
    if (fault)
      warnings.push(
        skipped(new Failure([error("repo-url-invalid", `${repo} ${fault}.`, "", { file: entryPath(id) })])),
      );
    return !fault;
  });
  const ownCommit = writer.finish(upstream);
  new SummaryCache(root).write(sortById(allowed));
  const commit = upstream.commit ?? ownCommit;
  markSynced(root, ownCommit, commit);
  return { commit, branch: upstream.branch, warnings };
}
