import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Diagnostic, error, Failure, fail } from "../../core/diagnostics/diagnostic";
import { entryPath } from "../../core/formats/id";
import { META_FILE, readRegistryMeta, urlPolicyOf } from "../../core/formats/registry-meta";
import { urlFault } from "../../core/formats/repo-url";
import { remove } from "../../io/files/scratch";
import type { ArchiveReader } from "../../io/files/tarball";
import type { Upstream } from "../../io/git/git-folder";
import { RepositoryWriter } from "../../io/git/repository-writer";
import { skipped, sortById } from "../registry";
import { FileProcessor } from "./file-processor";
import { markSynced, OMITTED } from "./index-state";
import { leftOut } from "./read-entry-file";
import { SummaryCache } from "./summary-cache";

export interface Staged {
  commit: string;
  branch: string;
  warnings: Diagnostic[];
  /** The archive is not the commit's tree, as when .gitattributes leaves files out. */
  differsFromGit?: boolean;
}

/** Writes a registry's files into `root` as a git repository, validating them on the way. */
export async function stage(
  root: string,
  readAll: (reader: ArchiveReader) => Promise<void> | void,
  upstream: Upstream,
  realCommit?: Promise<Buffer | undefined>,
): Promise<Staged> {
  remove(root);
  using writer = new RepositoryWriter(root);
  using processor = new FileProcessor(writer);
  let meta: Uint8Array | undefined;
  const omitted: string[] = [];
  await readAll({
    skip(path, why) {
      omitted.push(path);
      processor.addResult({ warnings: leftOut(path, why) });
    },
    take(file) {
      writer.write(file);
      if (file.path === META_FILE) meta = file.bytes;
      processor.add(file);
    },
  });
  if (!meta) fail("registry-missing", `${upstream.url} has no ${META_FILE}.`, "Check --registry and VIX_REGISTRY.");

  const read = await processor.finish();
  const tree = writer.writeTree();
  const warnings = read.flatMap((file) => file.warnings);
  const summaries = read.flatMap((file) => file.summary ?? []);

  // An archive has registry.json after the entries, so its policy on their addresses is applied only now.
  const policy = urlPolicyOf(readRegistryMeta(meta).value, upstream.commit === undefined);
  const allowed = summaries.filter(({ id, repo }) => {
    const fault = urlFault(repo, policy);
    if (fault)
      warnings.push(
        skipped(new Failure([error("repo-url-invalid", `${repo} ${fault}.`, "", { file: entryPath(id) })])),
      );
    return !fault;
  });
  const ownCommit = writer.commit(tree, upstream, await realCommit);
  new SummaryCache(root).write(sortById(allowed));
  const commit = upstream.commit ?? ownCommit;
  const differsFromGit = omitted.length === 0 && (await realCommit) !== undefined && ownCommit !== commit;
  if (omitted.length > 0) writeFileSync(join(root, OMITTED), omitted.join("\n"));
  markSynced(root, ownCommit, commit);
  return { commit, branch: upstream.branch, warnings, differsFromGit };
}
