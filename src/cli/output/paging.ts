import type { ArgsDef } from "citty";
import { numberArg } from "../flags/values";
import { type Line, styled } from "./style";

export const PAGE_FLAGS = {
  page: { type: "string", valueHint: "N", description: "Which page to show. Default: 1" },
  limit: { type: "string", valueHint: "N", description: "Rows on a page. Default: 20" },
} as const satisfies ArgsDef;

export interface Page<T> {
  items: T[];
  limit: number;
  page: number;
  total: number;
}

export function paginate<T>(all: readonly T[], args: { page?: string; limit?: string }): Page<T> {
  const [page, limit] = [numberArg("--page", args.page ?? "1"), numberArg("--limit", args.limit ?? "20")];
  return { items: all.slice((page - 1) * limit, page * limit), limit, page, total: all.length };
}

export function pageCount({ total, limit }: Page<unknown>): number {
  return Math.ceil(total / limit);
}

export function pageFooter(page: Page<unknown>): Line[] {
  const pages = pageCount(page);
  const next = page.page < pages ? ` Next: --page ${page.page + 1}` : "";
  return pages > 1 || page.page > 1
    ? [styled("dim", `Page ${page.page} of ${pages}, ${page.total} in all.${next}`)]
    : [];
}
