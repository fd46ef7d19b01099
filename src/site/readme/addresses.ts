// What an address in a README stands for.

import { posix } from "node:path";
import { anyOf } from "../../core/text/patterns";
import { webAddress } from "../html";

/** Where a README was found. */
export interface ReadmeLocation {
  /** `owner/repo`, if it is on GitHub. Other hosts have no known address for a file. */
  slug?: string;
  commit: string;
  path: string;
}

export type LinkTarget =
  | { kind: "fragment"; fragment: string }
  | { kind: "file"; path: string; suffix: string }
  | { kind: "elsewhere"; url: URL };

const PAGE_NAME = /issues|pulls|releases|wiki|actions|discussions/;
const REPOSITORY_PAGE = new RegExp(`^\\.\\./\\.\\./((?:${PAGE_NAME.source})(?:/[\\w/-]*)?)$`);
const HOST_AND_SLUG = anyOf({
  raw: /raw\.githubusercontent\.com\/([^/]+\/[^/]+)/,
  web: /github\.com\/([^/]+\/[^/]+)\/(?:raw|blob)/,
});
const REF_AND_PATH = /\/(?:refs\/\w+\/)?[^/]+\/(.+)/;
const FILE_ON_GITHUB = new RegExp(`^(?:${HOST_AND_SLUG})${REF_AND_PATH.source}$`);

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function fileAddress({ slug, commit }: Omit<ReadmeLocation, "path">, path: string): string | undefined {
  const steps = path.toWellFormed().split("/").map(encodeURIComponent).join("/");
  return slug && `https://github.com/${slug}/${path ? `blob/${commit}/${steps}` : `tree/${commit}`}`;
}

/** Undefined for what is no link on the site: another scheme, or a path that leaves the repository. */
export function targetOfAddress(written: string, origin: ReadmeLocation): LinkTarget | undefined {
  const address = written
    .trim()
    .replace(/[\t\r\n]/g, "")
    .replaceAll("\\", "/");
  if (/^([^/?#]*:|\/\/)/.test(address)) {
    const url = /^mailto:/i.test(address) ? URL.parse(address) : webAddress(address.replace(/^\/\//, "https://"));
    return url ? { kind: "elsewhere", url } : undefined;
  }
  const [, file = "", query = "", hash = ""] = /^([^?#]*)([^#]*)(.*)$/s.exec(address) ?? [];
  const from = file.startsWith("/") ? "." : posix.dirname(origin.path);
  const path = file ? posix.join(from, decoded(file)).replace(/^\.(\/|$)|\/$/, "") : origin.path;
  if (path === origin.path && (hash || !file)) return { kind: "fragment", fragment: decoded(hash.slice(1)) };
  if (!/^\.\.(\/|$)/.test(path)) return { kind: "file", path, suffix: query + hash };
  // GitHub's own idiom for a repository's other pages, such as ../../issues.
  const page = REPOSITORY_PAGE.exec(path)?.[1];
  const url = page && origin.slug ? webAddress(`https://github.com/${origin.slug}/${page}`) : undefined;
  return url && { kind: "elsewhere", url };
}

/** The file that an image stands for, also where its address on GitHub is written out. */
export function imagePath(target: LinkTarget, { slug }: ReadmeLocation): string | undefined {
  if (target.kind !== "elsewhere") return target.kind === "file" ? target.path : undefined;
  const [, rawSlug, webSlug, path] = FILE_ON_GITHUB.exec(target.url.host + target.url.pathname) ?? [];
  return path && (rawSlug ?? webSlug)?.toLowerCase() === slug?.toLowerCase() ? decoded(path) : undefined;
}
