import { attempt } from "../../core/diagnostics/diagnostic";
import { META_FILE, policyFolder } from "../../core/formats/registry-meta";
import { isSafePath } from "../../core/text/safe-path";
import type { Task } from "../../io/context";
import type { ArchiveReader } from "../../io/files/tarball";
import { readTarball } from "../../io/files/tarball";
import type { Upstream } from "../../io/git/git-folder";
import type { Reply } from "../../io/http";
import { Transient } from "../../io/http";
import { advance } from "../../io/progress";
import { Registry } from "../registry";
import { type Staged, stage } from "./stage";

/** Stages an archive if it is that of the head. One asked for by another name has to say so itself. */
export function stageArchive(
  root: string,
  reply: Reply,
  upstream: Required<Upstream>,
  askedFor: string,
  realCommit: Promise<Buffer | undefined>,
  task?: Task,
): Promise<Staged> {
  if (reply.status !== 200) throw new Transient(`the server answered ${reply.status}`);
  const readAll = (reader: ArchiveReader): Promise<void> =>
    readTarball(reply.body, {
      skip: reader.skip,
      take(file) {
        if ((file.commit ?? askedFor) !== upstream.commit) throw new Transient("the archive is of another commit");
        advance(task);
        return reader.take(file);
      },
    });
  return stage(root, readAll, upstream, realCommit);
}

/** A folder may hold anything else beside the registry, so only the registry's own parts are copied. */
export function stageFolder(root: string, folder: string): Promise<Staged> {
  const { files, meta } = Registry.inFolder(folder);
  const parts = new Set(["index", policyFolder(meta) ?? "index"]);
  const readAll = (reader: ArchiveReader): void => {
    for (const { path, regular } of [{ path: META_FILE, regular: true }, ...[...parts].flatMap(files.list)]) {
      if (!path.endsWith(".json")) continue;
      const bytes = regular && isSafePath(path) ? attempt(() => files.read(path)) : undefined;
      if (bytes instanceof Uint8Array) reader.take({ path, bytes: Buffer.from(bytes), mode: "100644" });
      else reader.skip(path, bytes ? "is too large" : "is a link, or has a name that Windows cannot store");
    }
  };
  return stage(root, readAll, { url: folder, branch: "main" });
}
