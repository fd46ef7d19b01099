// Finds a commit's README and its images. Everything comes from git's objects, so nothing outside it can be read.

import { posix } from "node:path";
import { checkSize, LIMITS, withinBytes } from "../../core/limits";
import { isRegularFile, LINK } from "../../core/package/file-modes";
import type { TreeFile } from "../../core/package/snapshot";
import { decodeLeniently } from "../../core/text/encoding";
import type { Context } from "../../io/context";
import type { ReadmeLocation } from "../readme/addresses";
import type { RenderedReadme } from "../readme/render";
import { siteReader } from "./reader";

export type ReadFiles = (files: TreeFile[]) => Promise<Map<string, Buffer>>;

interface Readme {
  markup: string;
  /** By file name. */
  images: Map<string, Buffer>;
}

const PLACES = ["", "\\.github/", "docs/"].flatMap((folder) =>
  ["\\.(md|markdown)", "(\\.(txt|rst|adoc))?"].map((ending) => new RegExp(`^${folder}readme${ending}$`, "i")),
);

/** Told by their first bytes. SVG is not among them, because it can hold scripts. */
const RASTER_FORMATS: [ending: string, start: RegExp][] = [
  ["png", /^89504e470d0a1a0a/],
  ["jpg", /^ffd8ff/],
  ["gif", /^47494638/],
  ["webp", /^52494646.{8}57454250/],
];

async function findReadme(files: ReadonlyMap<string, TreeFile>, read: ReadFiles): Promise<TreeFile | undefined> {
  const named = [...files.values()].filter(({ path }) => /readme/i.test(path));
  const [file] = PLACES.flatMap((place) => named.filter(({ path }) => place.test(path)));
  if (!file || isRegularFile(file.mode)) return file;
  if (file.mode !== LINK || file.size > 4096) return undefined;
  const leadsTo = `${(await read([file])).get(file.path)}`;
  const target = leadsTo.startsWith("/") ? undefined : files.get(posix.join(posix.dirname(file.path), leadsTo));
  return target && isRegularFile(target.mode) ? target : undefined;
}

function withinImageLimits(files: readonly TreeFile[]): TreeFile[] {
  const images = files.filter(({ mode }) => isRegularFile(mode));
  const most = { each: LIMITS.imageBytes, all: LIMITS.allImagesBytes };
  return withinBytes(images, ({ size }) => size, most).slice(0, LIMITS.images);
}

export async function readReadme(
  context: Context,
  tree: readonly TreeFile[],
  repository: Omit<ReadmeLocation, "path">,
  read: ReadFiles,
): Promise<Readme | undefined> {
  const files = new Map(tree.map((file) => [file.path, file]));
  const readme = await findReadme(files, read);
  if (!readme) return undefined;
  checkSize("The README", readme.size, LIMITS.readmeBytes);
  const images = new Map<string, Buffer>();

  async function copyImages(paths: string[]): Promise<Map<string, string>> {
    const addresses = new Map<string, string>();
    for (const [path, bytes] of await read(
      withinImageLimits([...new Set(paths)].flatMap((one) => files.get(one) ?? [])),
    )) {
      const [ending] = RASTER_FORMATS.find(([, start]) => start.test(bytes.toString("hex", 0, 12))) ?? [];
      if (!ending) continue;
      const name = `${files.get(path)?.oid}.${ending}`;
      images.set(name, bytes);
      addresses.set(path, name);
    }
    return addresses;
  }

  const text = decodeLeniently((await read([readme])).get(readme.path) ?? new Uint8Array());
  if (!text.trim()) return undefined;
  const render = (copies: Map<string, string>): Promise<RenderedReadme> =>
    siteReader.run(context, "its README", "renderReadme", text, { ...repository, path: readme.path }, copies);
  // The reader process cannot reach git, so a first pass only tells which images to copy.
  const withLinks = await render(new Map());
  const copies = await copyImages(withLinks.imagePaths);
  return { markup: (copies.size > 0 ? await render(copies) : withLinks).markup, images };
}
