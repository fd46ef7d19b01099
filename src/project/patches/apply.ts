// Works out what a patch makes of a package. Nothing is written, except in git's own temporary folder.

import { type Diagnostic, error, Failure, firstFew } from "../../core/diagnostics/diagnostic";
import type { LockRow } from "../../core/formats/lock";
import { checkSize, LIMITS } from "../../core/limits";
import { EXECUTABLE, LINK, PLAIN } from "../../core/package/file-modes";
import { checkPackageSize } from "../../core/package/snapshot";
import { foldersAbove } from "../../core/text/paths";
import { isSafePath } from "../../core/text/safe-path";
import { quote } from "../../core/text/text";
import type { Context } from "../../io/context";
import { gitObjectId } from "../../io/git/objects";
import { describeRow } from "../store/store";
import { editCommand } from "./editable";
import { applyWithGit, type ContentChange } from "./git";
import { formatHunk, placeHunks } from "./hunks";
import { type Changes, type FileState, leadsOut, type PackageFiles } from "./package-files";
import { type FileDiff, parsePatch, splitLines } from "./parse";

export interface PatchFile {
  id: string;
  /** From the project's root. */
  file: string;
  text: string;
}

/** A part of a patch that does not apply. */
export interface Reject {
  path: string;
  patchLine: number;
  /** Such as `the hunk at line 12 of x.h does not match`. */
  what: string;
  /** The package has the change without the patch. */
  isNeedless: boolean;
  /** For a `.rej` file. */
  text: string;
}

export interface Applied {
  changes: Changes;
  rejects: Reject[];
  /** Whether any part of the patch did apply. */
  hasEffect: boolean;
}

/** One file's change, with the paths that it means in this package. */
interface Step {
  diff: FileDiff;
  from?: string;
  to?: string;
}

const NOTHING: Buffer = Buffer.alloc(0);

export function dropHint(id: string): string {
  return `To go on without the patch: vix-publish patch ${id} --remove`;
}

function withoutPrefix(name: string): string {
  return name.replace(/^(?!\.\.\/)[^/]+\/+/, "");
}

function hasBlob(bytes: Buffer, id: string): boolean {
  return /^0+$/.test(id) ? bytes.length === 0 : gitObjectId("blob", bytes).startsWith(id);
}

class PatchApplier implements Applied {
  readonly changes: Changes = new Map();
  readonly rejects: Reject[] = [];
  hasEffect = false;
  private bytesRead = 0;

  constructor(
    private readonly context: Context,
    private readonly original: PackageFiles,
    private readonly patch: PatchFile,
  ) {}

  private invalid(message: string, line?: number): Failure {
    const { id, file } = this.patch;
    return new Failure([error("patch-invalid", message, `Correct the patch. ${dropHint(id)}`, { file, line })]);
  }

  private count(bytes: number): void {
    this.bytesRead += bytes;
    checkSize("What the patch changes", this.bytesRead, LIMITS.patchedBytes, { file: this.patch.file });
  }

  private read(path: string | undefined): FileState | undefined {
    if (path === undefined) return undefined;
    const file = this.changes.has(path) ? this.changes.get(path) : this.original.read(path);
    this.count(file?.bytes.length ?? 0);
    return file;
  }

  /** A name loses its first folder, as with `patch -p1`, unless the patch shows that it has no such prefix. */
  private stepOf(diff: FileDiff): Step {
    const { oldName, newName, move, compared } = diff;
    const checked = (path: string | undefined): string | undefined => {
      if (path === undefined || isSafePath(path)) return path;
      throw this.invalid(`${quote(path)} is not a path inside the package.`, diff.patchLine);
    };
    if (move) return { diff, from: checked(oldName), to: checked(newName) };
    const [name = "", ...others] = compared ?? [newName ?? oldName ?? ""];
    const usual = checked(compared || diff.hasPrefixes ? withoutPrefix(name) : name);
    const candidates = compared ? [name, ...others].flatMap((one) => [withoutPrefix(one), one]) : [];
    const path = (oldName && checked(candidates.find((one) => this.original.files.has(one)))) || usual;
    return { diff, from: oldName && path, to: newName && path };
  }

  private reject({ diff, from, to }: Step, why: string, isNeedless: boolean): undefined {
    const path = from ?? to ?? "";
    const text = diff.hunks.map((hunk) => formatHunk(hunk)).join("") || `This file ${why}.\n`;
    this.rejects.push({ path, patchLine: diff.patchLine, what: `${path} ${why}`, isNeedless, text });
  }

  private binaryChange(step: Step, bytes: Buffer, body: string): ContentChange | undefined {
    const [before = "", after = ""] = step.diff.blobs ?? [];
    if (!hasBlob(bytes, before)) return this.reject(step, "has other content", hasBlob(bytes, after));
    if (step.to === undefined) return { bytes: NOTHING, header: "", body: "" };
    this.count(Number(/\nliteral (\d+)/.exec(body)?.[1] ?? 0));
    return { bytes, header: `index ${gitObjectId("blob", bytes)}..${after}\n`, body };
  }

  private textChange(step: Step, bytes: Buffer): ContentChange | undefined {
    const { diff, from, to } = step;
    const { text, mismatches } = placeHunks(bytes, diff.hunks, !diff.blobs || hasBlob(bytes, diff.blobs[0]));
    const removed = diff.hunks.flatMap(({ lines }) => lines).filter((line) => line[0] === "-").length;
    const isWholeFile = mismatches.length === 0 && removed === splitLines(bytes.toString("latin1")).length;
    if (to === undefined && !isWholeFile) return this.reject(step, "has other content than the patch deletes", false);
    for (const { hunk, why } of mismatches) {
      const [path, isNeedless] = [to ?? "", why === "is there already"];
      const what = `the hunk for line ${hunk.oldStart} of ${from ?? to} ${why}`;
      this.rejects.push({ path, patchLine: hunk.patchLine, what, isNeedless, text: formatHunk(hunk) });
    }
    const isAllRejected = mismatches.length > 0 && text === "" && !diff.move && !diff.newMode;
    return isAllRejected ? undefined : { bytes, header: "", body: text };
  }

  /** Undefined if none of the step applies. */
  private plan(step: Step): (ContentChange & { step: Step; mode: string }) | undefined {
    const { diff, from, to } = step;
    const [source, inTheWay] = [this.read(from), to === from ? undefined : this.read(to)];
    if (from !== undefined && !source) return this.reject(step, "is not in the package", to === undefined);
    if (inTheWay) {
      const isSame = diff.blobs !== undefined && hasBlob(inTheWay.bytes, diff.blobs[1]);
      return this.reject({ diff, to }, "is in the package already", isSame);
    }
    const mode = diff.newMode ?? source?.mode ?? PLAIN;
    if (![PLAIN, EXECUTABLE, LINK].includes(mode))
      throw this.invalid(`A patch cannot give ${quote(to)} the mode ${quote(mode)}.`, diff.patchLine);
    const bytes = source?.bytes ?? NOTHING;
    const change = diff.binary ? this.binaryChange(step, bytes, diff.binary) : this.textChange(step, bytes);
    return change && { ...change, step, mode };
  }

  /** The steps have no file in common, so one run of git does them all. */
  private async applyTogether(steps: readonly Step[]): Promise<void> {
    const planned = steps.flatMap((step) => this.plan(step) ?? []);
    const edited = planned.filter(({ body }) => body !== "");
    const results = await applyWithGit(this.context, edited, (why) => this.invalid(`Git refuses the patch: ${why}.`));
    const resultOf = new Map(edited.map((one, at) => [one, results[at]]));
    for (const one of planned) {
      const { diff, from, to } = one.step;
      if (from !== undefined && diff.move !== "copy") this.changes.set(from, undefined);
      if (to !== undefined) this.changes.set(to, { mode: one.mode, bytes: resultOf.get(one) ?? one.bytes });
      this.hasEffect = true;
    }
  }

  private checkResult(): void {
    const files = this.original.listWith(this.changes);
    checkPackageSize(files);
    const paths = new Set(files.map(({ path }) => path));
    const folders = new Set(files.flatMap(({ path }) => foldersAbove(path)));
    for (const [path, file] of this.changes) {
      if (!file) continue;
      const obstacle = foldersAbove(path).find((folder) => paths.has(folder));
      if (obstacle) throw this.invalid(`${quote(path)} would be written through the link or file ${quote(obstacle)}.`);
      if (folders.has(path)) throw this.invalid(`${quote(path)} would be both a folder and a link or file.`);
      if (file.mode === LINK && leadsOut(path, file.bytes.toString()))
        throw this.invalid(`The link ${quote(path)} would lead out of the package.`);
    }
  }

  async run(): Promise<Applied> {
    const { id, file, text } = this.patch;
    const { diffs } = parsePatch(text, file, dropHint(id));
    if (diffs.length > LIMITS.patchedFiles) throw this.invalid(`A patch may change ${LIMITS.patchedFiles} files.`);
    // A series of commits may change a file several times. A copy starts from the file as its commit found it.
    let [steps, taken] = [[] as Step[], new Set<string>()];
    for (const step of diffs.map((diff) => this.stepOf(diff))) {
      const paths = [step.diff.move === "copy" ? undefined : step.from, step.to].flatMap((path) => path ?? []);
      if (paths.some((path) => taken.has(path))) {
        await this.applyTogether(steps);
        [steps, taken] = [[], new Set()];
      }
      steps.push(step);
      for (const path of paths) taken.add(path);
    }
    await this.applyTogether(steps);
    this.checkResult();
    return this;
  }
}

/** Applies what can be applied. Fails only for a patch that is malformed, or would write where it may not. */
export function applyPatch(context: Context, original: PackageFiles, patch: PatchFile): Promise<Applied> {
  return new PatchApplier(context, original, patch).run();
}

/** Why a patch does not apply to `row`, and the ways out. */
export function explainRejects({ id, file }: PatchFile, row: LockRow, { rejects, hasEffect }: Applied): Diagnostic[] {
  if (!hasEffect && rejects.every(({ isNeedless }) => isNeedless)) {
    const message = `${describeRow(row)} has all of the patch's changes already.`;
    const hint = `Drop the patch, and then run this command again: vix-publish patch ${id} --remove`;
    return [error("patch-failed", message, hint, { file })];
  }
  const hint = `Run \`${editCommand(row)}\` for a copy with what still applies, then this command again. Fix the copy, and save it. ${dropHint(id)}`;
  return firstFew(rejects, ({ what, patchLine: line }) =>
    error("patch-failed", `The patch does not apply to ${describeRow(row)}: ${what}.`, hint, { file, line }),
  );
}
