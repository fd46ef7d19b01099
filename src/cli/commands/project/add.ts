import type { ArgsDef, ParsedArgs } from "citty";
import { fail } from "../../../core/diagnostics/diagnostic";
import { TARGET_NAME } from "../../../core/formats/cmake-words";
import { type Spec, splitSpec } from "../../../core/formats/id";
import { withoutCredentials } from "../../../core/formats/repo-url";
import { shellWord } from "../../../core/text/text";
import { add } from "../../../project/operations/add";
import { folderInUse } from "../../../project/operations/vendor/in-use";
import { localViewOf } from "../../../project/resolve/locked-graph";
import { command } from "../../command";
import { GIT_FLAGS, gitRequests, isGitWord } from "../../flags/git-flags";
import { flagWords, specWord } from "../../flags/retype";
import { specArgs } from "../../flags/spec-args";
import {
  bindingLines,
  heldBackLines,
  movedLines,
  systemNeedLines,
  systemNeeds,
  writtenLines,
} from "../../output/added";
import { nextSteps } from "../../output/next-steps";
import { installOutcome } from "../../output/project";

const ARGS = {
  spec: {
    type: "positional",
    required: true,
    description: "NAMESPACE/NAME[@RANGE], or a git URL[@TAG]. Default range: ^ and the latest version that fits",
  },
  dev: {
    type: "boolean",
    alias: "D",
    description: "Add them to devDependencies: for this project, and not its users",
  },
  "with-undeclared": {
    type: "boolean",
    description: "Also add packages of the same owner that they use but do not declare",
  },
  module: { type: "string", alias: "m", valueHint: "NAME", description: "Add them to this module of vix.app" },
  link: {
    type: "string",
    valueHint: "TARGET",
    description: "With --module: the CMake target to link instead of ns::name",
  },
  ...GIT_FLAGS,
} as const satisfies ArgsDef;

function checkFlags({ module, link, dev, export: isExported }: ParsedArgs<typeof ARGS>): void {
  if (link !== undefined && (module === undefined || !TARGET_NAME.test(link)))
    fail("usage", "--link takes a CMake target, and goes with --module.", "vix-publish add --help");
  if (isExported && module !== undefined)
    fail("usage", "--export is for the whole package, and not for a module.", "Leave out --module or --export.");
  if (dev && (isExported || module !== undefined)) {
    const other = isExported ? "--export" : "--module";
    fail(
      "usage",
      `--dev is for the project's own tests, and does not go with ${other}.`,
      `Leave out --dev or ${other}.`,
    );
  }
}

export default command({
  summary: "Add packages, lock them and install them",
  args: ARGS,
  variadic: true,
  examples: [
    ["add cnerium/app", "The latest version, and its compatible successors"],
    ["add cnerium/json@0.4.0 cnerium/http@^0.7", "Several, with ranges"],
    ["add https://github.com/doctest/doctest --dev", "For the project's own tests"],
    ["add vix/core --with-undeclared", "A package that uses others without declaring them"],
    ["add cnerium/json --module auth", "For one module of a vix.app project"],
    ["add https://github.com/fmtlib/fmt --tag 11.0.2", "A git repository that is not in the registry"],
    ["add https://github.com/fmtlib/fmt --export", "The same, for the users of your package too"],
  ],
  async run(context, args) {
    const { module, link } = args;
    checkFlags(args);
    const urls = args._.filter(isGitWord);
    const git = gitRequests(urls, args);
    const words = args._.filter((word) => !isGitWord(word));
    const specs = await specArgs(context, words);
    const atLatest = specs.filter((_, at) => splitSpec(words[at] ?? "").range === "latest").map(({ id }) => id);
    const [dev, withUndeclared] = [args.dev ?? false, args["with-undeclared"] ?? false];
    const otherWords = [...urls.map((url) => shellWord(withoutCredentials(url))), ...flagWords(ARGS, args)];
    const commandFor = (meant: readonly Spec[]): string =>
      ["vix-publish add", ...meant.map(specWord), ...otherWords].join(" ");
    const result = await add(context, { specs, atLatest, git, module, link, withUndeclared, dev, commandFor });
    const view = localViewOf(context, result.project);
    const { json, lines } = installOutcome("add", result, [
      ...heldBackLines(result, view, specs),
      ...movedLines(result),
      ...writtenLines(result),
      ...(context.settings.registryFrom === "flag" ? bindingLines(result, view) : []),
      ...systemNeedLines(result),
      ...nextSteps(result, folderInUse(context, result.project.root), module),
    ]);
    const system = systemNeeds(result).map(({ id, names }) => ({ id, names }));
    return { json: { ...json, files: result.written, ...(system.length > 0 && { system }) }, lines };
  },
});
