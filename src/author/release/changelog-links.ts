// The links of a changelog's headings: the new release gets one like the others, and "Unreleased" moves on.

import { tagOf } from "../../core/formats/version";
import { type Heading, LINK_DEFINITION, visibleLines } from "./changelog-parser";

export interface LinkedRelease {
  version: string;
  /** The tag of the release before, which a comparison link starts from. */
  previousTag?: string;
}

const COMPARISON = /^(.*\/compare\/)(.+?)(\.{2,3})(.+)$/;

/** The new release's link, from that of "Unreleased" or of the release before. */
export function linkLike(
  sample: string,
  { version, previousTag }: LinkedRelease,
  isUnreleased: boolean,
): string | undefined {
  const [, base, from, dots, to] = COMPARISON.exec(sample) ?? [];
  if (base) return `${base}${previousTag ?? (isUnreleased ? from : to)}${dots}${tagOf(version)}`;
  const page = /^.*\/(?:releases\/tag|tags?|tree|commits)\//.exec(sample)?.[0];
  return page && page + tagOf(version);
}

/** What is unreleased is from now on compared with the new tag. */
export function unreleasedLink(link: string, { version }: LinkedRelease): string {
  return link.replace(COMPARISON, (_, base, _from, dots, to) => `${base}${tagOf(version)}${dots}${to}`);
}

/** The lines that replace each link definition that changes, by its index. */
export function linkEdits(
  lines: readonly string[],
  title: string,
  { unreleased, last }: { unreleased: Heading; last?: Heading },
  release: LinkedRelease,
): Map<number, string[]> {
  const definitions = visibleLines(lines).map((line) => LINK_DEFINITION.exec(line));
  const find = (label: string | undefined): number =>
    definitions.findIndex((found) => label && found?.[2]?.replace(/^v/i, "").toLowerCase() === label.toLowerCase());
  const [open, before, planned] = [find("unreleased"), find(last?.written), find(unreleased.written)];
  const edits = new Map<number, string[]>();
  const define = (at: number, label: string | undefined, link: string): string => {
    const [, start, own, middle, , rest] = definitions[at] ?? [];
    return `${start}${label ?? own}${middle}${link}${label ? /^>?/.exec(rest ?? "")?.[0] : rest}`;
  };
  const [openLink, lastLink] = [open, before].map((at) => definitions[at]?.[4]);
  if (openLink) edits.set(open, [define(open, undefined, unreleasedLink(openLink, release))]);
  const label = /\[([^\]]+)\](?![([])/.exec(title)?.[1];
  const fromLast = lastLink && linkLike(lastLink, release, false);
  const fromOpen = openLink && linkLike(openLink, release, true);
  const link = COMPARISON.test(openLink ?? "") ? fromOpen : fromLast || fromOpen;
  const ownLink = definitions[planned]?.[4];
  if (label && ownLink)
    return edits.set(planned, [define(planned, label, linkLike(ownLink, release, true) ?? ownLink)]);
  if (!label || !link) return edits;
  if (openLink) return edits.set(open, [...(edits.get(open) ?? []), define(open, label, link)]);
  return edits.set(before, [define(before, label, link), lines[before] ?? ""]);
}
