import type { Refs } from "../../core/rules/evidence";
import { anyOf } from "../../core/text/patterns";

const FLUSH = "0000";

function packet(text: string): string {
  return (Buffer.byteLength(text) + 4).toString(16).padStart(4, "0") + text;
}

function command(name: string, options: readonly string[]): string {
  return `${packet(`command=${name}\n`)}0001${options.map((option) => packet(`${option}\n`)).join("")}${FLUSH}`;
}

export function packetLength(bytes: Buffer, at: number): number {
  const prefix = bytes.toString("latin1", at, at + 4);
  return /^[0-9a-f]{4}$/i.test(prefix) ? Number.parseInt(prefix, 16) : -1;
}

/** A protocol version 2 request for the refs under these prefixes, which leaves out the refs of pull requests. */
export function lsRefsRequest(prefixes: readonly string[]): string {
  const options = ["peel", "symrefs", ...prefixes.map((prefix) => `ref-prefix ${prefix}`)];
  return command("ls-refs", options);
}

export interface Wanted {
  commit: string;
  /** A commit whose every object we have. Only what it lacks is sent, as deltas against it. */
  have?: string;
  /** Neither trees nor files. */
  onlyCommit?: boolean;
}

/** A protocol version 2 request for one commit, without its history. */
export function fetchRequest({ commit, have, onlyCommit }: Wanted): string {
  const known = have ? ["thin-pack", `shallow ${have}`, `have ${have}`] : [];
  return command("fetch", [
    "ofs-delta",
    "no-progress",
    `want ${commit}`,
    "deepen 1",
    ...known,
    ...(onlyCommit ? ["filter tree:0"] : []),
    "done",
  ]);
}

/** The lines of a pkt-line stream, or undefined unless it is whole and ends with a flush. */
export function parsePackets(bytes: Buffer): string[] | undefined {
  const lines: string[] = [];
  let flushes = 0;
  let flushed = false;
  for (let at = 0; at < bytes.length; ) {
    const length = packetLength(bytes, at);
    flushed = length === 0;
    if (flushed) flushes++;
    else if (length < 4 || at + length > bytes.length) return undefined;
    else lines.push(bytes.toString("utf8", at + 4, at + length).replace(/\n$/, ""));
    at += Math.max(length, 4);
  }
  // The flush after the service line is not the end.
  return flushed && flushes > (lines[0]?.startsWith("# service=") ? 1 : 0) ? lines : undefined;
}

const HEAD_POINTS_AT = anyOf({ version0: /symref=HEAD:/, version2: /^\S+ HEAD symref-target:/, lsRemote: /^ref: / });
const DEFAULT_BRANCH = new RegExp(`(?:${HEAD_POINTS_AT})refs/heads/([^\\s\\0]+)(?: |$|\\tHEAD$)`);

/** Reads ref lines of protocol version 0 or 2, or of `git ls-remote --symref`. Undefined if one is anything else. */
export function parseRefs(lines: readonly string[]): Refs | undefined {
  const refs: Refs = { tags: new Map(), tagObjects: new Map() };
  for (const line of lines) {
    if (line.startsWith("# service=") || line === "version 1" || line.startsWith("shallow ")) continue;
    const branch = DEFAULT_BRANCH.exec(line);
    if (branch) refs.defaultBranch = branch[1];
    if (line.startsWith("ref: ")) continue;
    const [, oid, name] = /^([0-9a-f]{40})[ \t]([^ \0]+)/.exec(line) ?? [];
    if (!oid || !name) return undefined;
    if (name === "HEAD") refs.head = oid;
    // A peeled line follows its tag's, and so replaces the tag object with the commit.
    const tag = /^refs\/tags\/(.+?)(?:\^\{\})?$/.exec(name)?.[1];
    if (!tag) continue;
    const target = / peeled:([0-9a-f]{40})/.exec(line)?.[1] ?? oid;
    const object = name.endsWith("^{}") ? refs.tags.get(tag) : oid;
    refs.tags.set(tag, target);
    if (object && object !== target) refs.tagObjects.set(tag, object);
  }
  return refs;
}
