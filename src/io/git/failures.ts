// The one place that reads git's words for a failure. They are in English, since git runs under LC_ALL=C.

import { join } from "node:path";
import { error, Failure } from "../../core/diagnostics/diagnostic";
import { withoutCredentials } from "../../core/formats/repo-url";
import { anyOf } from "../../core/text/patterns";
import { truncate } from "../../core/text/text";
import { filesBelow } from "../files/files";
import { WRITE_CAUSES, type WriteCause, whyNoLarger, writeFailure } from "../files/write-failure";

export interface GitResult {
  ok: boolean;
  stdout: Buffer;
  stderr: string;
  /** The signal that ended it. */
  signal?: string | number;
  /** Where it writes, if it does. */
  folder: string;
}

export type FailureKind =
  | "write"
  /** The repository is there, and does not have what was asked for. */
  | "commit-gone"
  | "object-format"
  | "too-large"
  | "redirected"
  | "throttled"
  /** The repository's host says that it is private or does not exist. */
  | "no-access"
  /** A bare 403 or 404, which a proxy or a firewall gives as well as a host. */
  | "refused"
  | "certificate"
  | "other";

function anyPhrase(parts: Readonly<Record<string, RegExp>>): RegExp {
  return new RegExp(anyOf(parts), "im");
}

/** GitHub's words when it turns away git requests that have no token. */
export const THROTTLED = /unauthenticated|rate.?limit|too many requests|error: 429/i;
const COMMIT_GONE = anyPhrase({
  byId: /not our ref|unadvertised object/,
  byName: /couldn't find remote ref|no such remote ref/,
});
const OTHER_FORMAT = anyPhrase({
  mismatch: /mismatched (algorithms|object format)/,
  unsupported: /does not support (this repository's object format|algorithm)/,
});
const PROXY_FAULT = anyPhrase({
  named: /from proxy|CONNECT tunnel|resolve proxy|Proxy CONNECT/,
  wantsLogin: /error: (407|511)/,
});
const NO_ACCESS = anyPhrase({
  noCredentials: /could not read Username/,
  wrongCredentials: /Authentication failed|error: 401|HTTP 401/,
  sshKeyRefused: /Permission denied \(/,
  noRepository: /does not appear to be a git repo/,
  hidden: /repository not (found|exported)|could not be found/,
});
const REFUSED = /error: 40[34]|repository '.*' not found/i;
/** A git host explains its refusal in plain text, which git passes on. It drops a proxy's page. */
const HOST_SPEAKS = /^remote: /m;

const WRITING = anyPhrase({
  step: /(unable to|cannot|could not|failed to) (write|create|open '?\S*FETCH_HEAD|lock)/,
  stream: /write error/,
});
/** Git gives no cause with these. */
const SHORT_WRITE = anyPhrase({
  file: /unable to write (file .*|new.index file|loose object file)$/,
  pack: /Out of diskspace/,
});

/** A limit on file size ends `git index-pack` without a word, as a broken connection may. Its file tells them apart. */
function whyPackEnded(gitDirectory: string): WriteCause | undefined {
  const folder = join(gitDirectory, "objects/pack");
  const sizes = Array.from(filesBelow(folder), ([, { size }]) => size);
  return sizes.length > 0 ? whyNoLarger(folder, Math.max(...sizes)) : undefined;
}

/** Of the other side's disk, or of a file that git and ssh can do without: a credential store, cookies, ~/.ssh. */
const OTHER_PLACE = anyPhrase({
  remote: /^(fatal: )?remote:|remote error:/,
  credentials: /credential (stor|cache)|cookies in/,
  ssh: /known hosts|[\\/]\.ssh\b|^unix_listener:/,
});

/** Why git could not write in its folder. */
function writeCause({ stderr, signal, folder }: GitResult): WriteCause | undefined {
  const lines = stderr.split("\n").filter((line) => !OTHER_PLACE.test(line));
  const says = (pattern: RegExp): boolean => lines.some((line) => pattern.test(line));
  if (signal === "SIGXFSZ" || says(/died of signal 25\b/)) return "EFBIG";
  if (says(/insufficient permission for adding an object/)) return "EACCES";
  if (says(/Disc quota exceeded|: Quota exceeded$/)) return "EDQUOT";
  for (const cause of ["ENOSPC", "EDQUOT", "EFBIG", "EROFS"] as const)
    if (says(new RegExp(`: ${WRITE_CAUSES[cause].text}`, "i"))) return cause;
  if (lines.some((line) => WRITING.test(line) && /: Permission denied$/.test(line))) return "EACCES";
  if (says(/invalid index-pack output|index-pack failed/)) return whyPackEnded(folder);
  return says(SHORT_WRITE) ? "unknown" : undefined;
}

export function kindOf(result: GitResult): FailureKind {
  // A repository may be called "rate-limiter" or "certificates".
  const stderr = result.stderr.replace(/'\w+:\/\/[^']*'/g, "''");
  if (writeCause(result)) return "write";
  if (COMMIT_GONE.test(stderr)) return "commit-gone";
  if (OTHER_FORMAT.test(stderr)) return "object-format";
  if (/over limit/.test(stderr)) return "too-large";
  if (PROXY_FAULT.test(stderr)) return "other";
  if (/error: 30\d/.test(stderr)) return "redirected";
  if (THROTTLED.test(stderr)) return "throttled";
  if (NO_ACCESS.test(stderr)) return "no-access";
  if (REFUSED.test(stderr)) return HOST_SPEAKS.test(stderr) ? "no-access" : "refused";
  return /certificate/i.test(stderr) ? "certificate" : "other";
}

export function reasonOf({ stderr }: GitResult): string {
  // A proxy's address may have a password and no scheme.
  const text = withoutCredentials(stderr).replace(/(?<=proxy.*')[^\s']*@/gi, "");
  const lines = text.split("\n").filter(Boolean);
  const faults = lines.filter((line) => /^(fatal|error):/.test(line));
  const line = faults.find((fault) => COMMIT_GONE.test(fault)) ?? faults[0] ?? lines[0] ?? "it was stopped";
  return truncate(line.replace(/^(fatal|error): |\.$/g, ""), 300);
}

/** Also for a command that succeeded: a checkout by an old git does, even if it could not write some files. */
export function requireWritten(result: GitResult): void {
  const cause = writeCause(result);
  if (cause) throw writeFailure(result.folder, cause);
}

export function gitFailed(result: GitResult): never {
  requireWritten(result);
  requireOpened(result);
  const hint = "Run again with --verbose to see the command.";
  throw new Failure([error("git-failed", `git failed: ${reasonOf(result)}.`, hint)]);
}

/** Whether a fetch failed because the repository no longer has the commit. Callers may have added to its message. */
export function isCommitGone(failure: Failure): boolean {
  return failure.has("git-failed") && COMMIT_GONE.test(failure.message);
}

/** Fails where git will not open the repository at all, which must not be taken for a "no". */
export function requireOpened(result: GitResult): void {
  const { stderr } = result;
  const refuse = (hint: string): never => {
    throw new Failure([error("git-failed", `git failed: ${reasonOf(result).replace(/:$/, "")}.`, hint)]);
  };
  if (/dubious ownership|unsafe repository/.test(stderr))
    refuse(/git config --global.*/.exec(stderr)?.[0] ?? "Add the folder to git's safe.directory.");
  if (/unknown repository extension|Expected git repo version/.test(stderr))
    refuse("A newer git made this repository. Use git 2.29 or later for SHA-256, and 2.45 or later for reftable.");
}
