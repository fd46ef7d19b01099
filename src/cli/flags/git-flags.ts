import type { ArgsDef, ParsedArgs } from "citty";
import { fail } from "../../core/diagnostics/diagnostic";
import { isGitAddress } from "../../core/formats/lock";
import type { GitRequest } from "../../project/operations/add-git";

// The flags of `vix install URL`, for `add URL`.

export const GIT_FLAGS = {
  name: {
    type: "string",
    valueHint: "NAME",
    description: "For a URL: the dependency's name. Default: the repository's",
  },
  tag: { type: "string", valueHint: "TAG", description: "For a URL: this tag. Default: the highest stable version" },
  branch: { type: "string", valueHint: "BRANCH", description: "For a URL: the tip of this branch" },
  rev: { type: "string", valueHint: "COMMIT", description: "For a URL: this commit" },
  commit: { type: "string", valueHint: "COMMIT", description: "The same as --rev" },
  target: { type: "string", valueHint: "TARGET", description: "For a URL: the CMake target to link" },
  subdirectory: { type: "string", valueHint: "DIR", description: "For a URL: the folder that holds the library" },
  subdir: { type: "string", valueHint: "DIR", description: "The same as --subdirectory" },
  "header-only": { type: "boolean", description: "For a URL: use its headers, and run none of its CMake" },
  headers: { type: "boolean", description: "The same as --header-only" },
  include: { type: "string", valueHint: "DIR", description: "For a URL: the folder of its headers" },
  export: { type: "boolean", description: "For a URL: declare it in vix.json, so that the package's users get it" },
} as const satisfies ArgsDef;

type GitArgs = Pick<ParsedArgs<typeof GIT_FLAGS>, keyof typeof GIT_FLAGS>;

/** `URL@TAG` names a tag, unless the `@` is that of a login. */
function splitTag(word: string): [url: string, tag?: string] {
  const [, url = word, tag] = /^(.*[/:][^/:@]+)@([^/\\:@]+)$/.exec(word) ?? [];
  return [url, tag];
}

export function isGitWord(word: string): boolean {
  return isGitAddress(splitTag(word)[0]);
}

function requestFor(word: string, args: GitArgs): GitRequest {
  const [url, inlineTag] = splitTag(word);
  const given = [
    ["tag", inlineTag],
    ["tag", args.tag],
    ["branch", args.branch],
    ["rev", args.rev],
    ["rev", args.commit],
  ] as const;
  const [[selector, selected = ""] = ["default" as const], another] = given.filter(([, value]) => value);
  if (another) fail("usage", "A git dependency takes one of @TAG, --tag, --branch and --rev.", "Give one of them.");
  const { name, target, include } = args;
  const [subdirectory, headerOnly] = [args.subdirectory ?? args.subdir, args["header-only"] || args.headers];
  return { url, selector, selected, name, target, include, subdirectory, headerOnly, isExported: args.export };
}

export function gitRequests(addresses: readonly string[], args: GitArgs): GitRequest[] {
  if (args.export && addresses.length === 0)
    fail("usage", "--export goes with a URL.", "Leave it out: the packages in vix.json always reach its users.");
  const flag = Object.keys(GIT_FLAGS).find((name) => name !== "export" && args[name as keyof GitArgs]);
  if (flag && addresses.length !== 1)
    fail("usage", `--${flag} goes with one URL.`, "Give exactly one. A package takes its version as ID@RANGE.");
  return addresses.map((address) => requestFor(address, args));
}
