import { fail } from "../../core/diagnostics/diagnostic";
import { LIMITS } from "../../core/limits";
import type { Refs } from "../../core/rules/evidence";
import type { Context } from "../context";
import { git } from "./program";

/** The last second of the year 9999, after which a date no longer has the registry's form. */
const LAST_SECOND = 253_402_300_799;

/** A tag as its repository lists it: the commit, and the object of an annotated tag. */
export interface ListedTag {
  name: string;
  commit: string;
  object?: string;
}

export function listedTag(refs: Refs, name: string): ListedTag {
  return { name, commit: refs.tags.get(name) ?? "", object: refs.tagObjects.get(name) };
}

/**
 * When the tag was made, or for a lightweight one, its commit. Fails unless it is the tag of a commit, and is undefined
 * where the repository lacks its object.
 */
export async function readTagDate(context: Context, repository: string, tag: ListedTag): Promise<string | undefined> {
  const input = `${tag.object ?? tag.commit}\n`;
  const [kind, text] = await Promise.all([
    tag.object && git(context, ["cat-file", "--batch-check"], { cwd: repository, input: `${tag.commit}\n` }),
    git(context, ["cat-file", "--batch"], { cwd: repository, input, maxBytes: LIMITS.jsonBytes }),
  ]);
  const header = text.toString("latin1").split("\n\n", 1)[0] ?? "";
  const type = (kind || header).toString().split(/\s/)[1];
  if (type === "tree" || type === "blob")
    fail("tag-invalid", `${tag.name} points at a ${type}, and not at a commit.`, "Tag a commit, as a new version.");
  if (/^\w+ missing/.test(header)) return undefined;
  const seconds = Number(/^(?:tagger|committer) .*> (\d+) /m.exec(header)?.[1] ?? 0);
  return new Date(Math.min(seconds, LAST_SECOND) * 1000).toISOString().replace(".000", "");
}
