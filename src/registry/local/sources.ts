import { META_FILE } from "../../core/formats/registry-meta";
import { isSafePath } from "../../core/text/safe-path";
import { type ArchiveFile, readTarball, refuseFile } from "../../io/files/tarball";
import type { Reply } from "../../io/http";
import { Transient } from "../../io/http";
import type { GitHubRegistry } from "../../io/settings";
import { Registry } from "../registry";
import { type Staged, stage } from "./stage";
import type { Head } from "./sync";

/** Stages an archive if it is that of the head. One asked for by another name has to say so itself. */
export function stageArchive(
  root: string,
  reply: Reply,
  source: GitHubRegistry,
  head: Head,
  askedFor: string,
): Promise<Staged> {
  if (reply.status !== 200) throw new Transient(`the server answered ${reply.status}`);
  async function* files(): AsyncIterable<ArchiveFile> {
    for await (const file of readTarball(reply.body)) {
      if ((file.commit ?? askedFor) !== head.commit) throw new Transient("the archive is of another commit");
      yield file;
    }
  }
  return stage(root, files(), { url: `${source.url}.git`, ...head });
}

/** A folder may hold anything else beside the registry, so only the registry's own parts are copied. */
export function stageFolder(root: string, folder: string): Promise<Staged> {
  const { files, meta } = Registry.inFolder(folder);
  const parts = new Set(["index", meta.namespaces?.policyPath?.replace(/\/$/, "") ?? "index"]);
  function* contents(): Iterable<ArchiveFile> {
    for (const { path, regular } of [{ path: META_FILE, regular: true }, ...[...parts].flatMap(files.list)]) {
      if (!path.endsWith(".json")) continue;
      if (!regular || !isSafePath(path)) refuseFile(path, "is a link or not a safe path");
      const bytes = files.read(path);
      if (bytes) yield { path, bytes: Buffer.from(bytes), executable: false };
    }
  }
  return stage(root, contents(), { url: folder, branch: "main" });
}
