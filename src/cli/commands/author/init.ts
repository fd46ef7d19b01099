import { join } from "node:path";
import { keepingFlags, withFlags } from "../../../author/hint-flags";
import { fieldsOf } from "../../../author/init/draft";
import { type Initialized, init } from "../../../author/init/init";
import { MANIFEST_FILE } from "../../../core/formats/manifest";
import { shellWord, truncate } from "../../../core/text/text";
import { pathToType } from "../../../io/git/path-to-type";
import type { Settings } from "../../../io/settings";
import { command } from "../../command";
import { terminalPrompts } from "../../output/prompts";
import { type Line, styled, success, table } from "../../output/style";

/** The commands that give the package to git, as they are typed in `cwd`. */
function stepsToAdd(
  { repository: { root, isGit, remote }, written, untracked, draft }: Initialized,
  cwd: string,
): string[] {
  const paths = [...written, ...untracked].map((file) => pathToType(cwd, root, file));
  const address = remote ? undefined : draft?.repository?.value;
  return [
    ...(isGit ? [] : ["git init"]),
    ...(address ? [`git remote add origin ${shellWord(address)}`] : []),
    `git add ${paths.join(" ")}`,
  ];
}

/** A person is also told to commit, since `release` needs that. A script that runs `next` must not get a commit. */
function nextSteps(result: Initialized, settings: Settings): { shown: string[]; next: string[] } {
  if (result.written.length === 0) return { shown: [], next: [] };
  const typed = (step: string): string => withFlags(settings, step);
  const add = stepsToAdd(result, settings.cwd).map(typed);
  const commit = typed(`git commit -m "Add ${result.written.join(" and ")}"`);
  const check = typed("vix-publish check");
  return { shown: [...add, commit, check], next: [...add, check] };
}

export default command({
  summary: "Write a vix.json from the repository's own files",
  args: {
    force: { type: "boolean", description: "Replace an existing vix.json" },
    cmake: { type: "boolean", description: "Write a CMakeLists.txt for a compiled library that has none at its root" },
  },
  examples: [
    ["init", "Start a package in this repository"],
    ["init --cmake", "Also give its sources a CMakeLists.txt"],
  ],
  async run(context, { force = false, cmake = false, json }) {
    const prompts = json ? undefined : terminalPrompts(context.settings.env);
    const result = await keepingFlags(context, (inner) => init(inner, { force, cmake, prompts }));
    const { repository, written, manifest, draft } = result;
    const fields = draft ? fieldsOf(draft) : [];
    const rows = fields.map(([field, { value, source }]) => [
      styled("cyan", field),
      truncate([value].flat().join(", "), 60),
      styled("dim", source),
    ]);
    const isComplete = context.report.diagnostics.length === 0;
    const { shown, next } = nextSteps(result, context.settings);
    const lines: Line[] = [
      ...written.map((file) => success(`Wrote ${join(repository.root, file)}`)),
      ...table(rows, "  "),
      "",
      isComplete ? "Next:" : "Fix what the warnings name. Then:",
      ...shown.map((step) => styled("cyan", `  ${step}`)),
    ];
    const sources = Object.fromEntries(fields.map(([field, { source }]) => [field, source]));
    const path = join(repository.root, MANIFEST_FILE);
    return {
      json: { status: written.length > 0 ? "created" : "unchanged", path, manifest, sources, written, next },
      lines: written.length > 0 ? lines : ["Nothing is written."],
    };
  },
});
