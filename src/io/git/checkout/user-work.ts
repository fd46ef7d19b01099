// What would be lost with a git checkout. Only what is proved to come from a remote is left out, so whatever cannot be
// read or told counts as the user's. It needs no git program, and changes nothing.

import { lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { anyOf } from "../../../core/text/patterns";
import { listSome } from "../../../core/text/text";
import { filesBelow, readTrimmed } from "../../files/files";
import { buildTree } from "../git-folder";
import { readHistory } from "./history";
import { ObjectDatabase } from "./object-database";
import { readStagingArea } from "./staging-area";
import { compareWorkTree, type Skip, type WorkTreeChanges } from "./work-tree";

export interface UserWork extends WorkTreeChanges {
  /** What only the repository as a whole can keep, each as a phrase such as "staged changes". */
  inRepository: string[];
}

/** In `.git`: what is read elsewhere, and what a clone, a fetch or a sync leaves there. */
const USUAL_FOLDERS = new Set(["objects", "refs", "reftable", "logs"]);
const USUAL_FILES = new RegExp(
  anyOf({
    heads: /^(HEAD|ORIG_HEAD|FETCH_HEAD|AUTO_MERGE)(\.lock)?$/,
    state: /^(COMMIT_EDITMSG|config|description|index|packed-refs|shallow)(\.lock)?$/,
    fromTemplate: /^(hooks\/.*\.sample|info\/exclude)$/,
    fromMaintenance: /^(info\/refs|gc\.(log|pid)|fsmonitor--daemon.*)$/,
    ours: /^(vix-publish-|\.vix-tmp-)/,
  }),
);
const USUAL_SETTINGS = /^(core|extensions|remote "origin"|branch ".*")$/;

/** Hooks, linked work trees, submodules, a rebase under way, and whatever else git or a person has put there. */
function unusualFiles(gitFolder: string): string[] {
  const isUnusual = (path: string): boolean => !USUAL_FILES.test(path);
  const names = readdirSync(gitFolder, { withFileTypes: true }).flatMap((child) => {
    const { name } = child;
    if (!child.isDirectory()) return name !== ".DS_Store" && isUnusual(name) ? name : [];
    const files = USUAL_FOLDERS.has(name) ? [] : [...filesBelow(join(gitFolder, name))];
    return files.some(([path]) => isUnusual(`${name}/${path}`)) ? name : [];
  });
  const ignoresFiles = /^(?!#|\.DS_Store$)./m.test(readTrimmed(gitFolder, "info/exclude"));
  return [...names, ...(ignoresFiles ? ["info/exclude"] : [])].map((name) => `.git/${name}`);
}

function unusualSettings(gitFolder: string): string[] {
  const sections = readTrimmed(gitFolder, "config").match(/(?<=^\s*\[).*(?=\])/gm) ?? [];
  // Without the quoted part, which may be an address with a token.
  return sections.flatMap((section) => (USUAL_SETTINGS.test(section) ? [] : section.replace(/ .*/, "")));
}

function phrase(what: string, names: readonly string[]): string[] {
  return names.length > 0 ? [`${what} (${listSome(names)})`] : [];
}

function inspect(root: string, published: readonly string[], skip?: Skip): UserWork {
  const gitFolder = join(root, ".git");
  if (!lstatSync(gitFolder, { throwIfNoEntry: false })?.isDirectory()) {
    const files = Array.from(filesBelow(root), ([path]) => path);
    return { inRepository: phrase("files with no commit to compare them with", files), changed: [], missing: [] };
  }
  using objects = new ObjectDatabase(root);
  const { fetchedTrees, unpushed, localRefs } = readHistory(root, objects, published);
  // Once the staging area hashes to the tree of a fetched commit, it is a true list of that commit's files.
  const staged = readStagingArea(root);
  const hasStaged = staged && unpushed.length === 0 && !fetchedTrees.has(buildTree(staged));
  const inRepository = [
    ...phrase("work that may not be pushed", unpushed),
    ...(hasStaged ? ["staged changes"] : []),
    ...phrase("branches or tags that may not be pushed", localRefs),
    ...phrase("git settings of its own", unusualSettings(gitFolder)),
    ...phrase("more than a clone has", unusualFiles(gitFolder)),
  ];
  return { inRepository, ...compareWorkTree(root, staged ?? [], skip) };
}

/** `published` are commits that the caller knows to be on a remote. */
export function findUserWork(root: string, published: readonly string[], skip?: Skip): UserWork {
  try {
    return inspect(root, published, skip);
  } catch (thrown) {
    const why = thrown instanceof Error ? thrown.message : String(thrown);
    return { inRepository: [`contents that cannot be compared with a commit (${why})`], changed: [], missing: [] };
  }
}

/** A phrase to follow "has" or "had". Empty where there is nothing of the user's. */
export function describeWork({ inRepository, changed, missing }: UserWork): string {
  return [...inRepository, ...phrase("edited or new files", changed), ...phrase("deleted files", missing)].join(", ");
}
