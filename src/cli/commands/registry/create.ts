import { join, resolve } from "node:path";
import { fail } from "../../../core/diagnostics/diagnostic";
import { HOSTS, META_FILE } from "../../../core/formats/registry-meta";
import { quote } from "../../../core/text/text";
import { readIfPresent } from "../../../io/files/files";
import { readRegistry } from "../../../io/settings";
import { createRegistry } from "../../../registry/create/create";
import { asWritten } from "../../../registry/view/bindings";
import { command } from "../../command";
import { choiceArg } from "../../flags/values";
import { success } from "../../output/style";

/** As registry.json has it, where a folder starts at the registry's own. */
function upstreamArg(text: string, cwd: string, registry: string): string {
  const source = readRegistry(text.trim(), cwd);
  if (source.kind === "folder" && (source.path === registry || !readIfPresent(join(source.path, META_FILE))))
    fail("usage", `--upstream is ${quote(text)}.`, "Give OWNER/REPO, or the folder of another registry.");
  return asWritten(source, registry);
}

export default command({
  summary: "Write a new registry, with its workflows",
  args: {
    dir: { type: "positional", required: true, description: "The folder to create it in" },
    host: {
      type: "string",
      valueHint: "KIND",
      description: "Where packages live: github (default), gitlab, gitea or generic",
    },
    upstream: { type: "string", valueHint: "WHERE", description: "Let its packages depend on those of this registry" },
  },
  examples: [
    ["registry create my-registry", "A registry to push to GitHub"],
    ["registry create corp --upstream vixcpp/registry", "A company's registry on top of the public one"],
    ["registry create /srv/vix --host generic", "A folder registry that takes any git address"],
  ],
  run({ settings }, args) {
    const path = resolve(settings.cwd, args.dir);
    const upstream = args.upstream === undefined ? undefined : upstreamArg(args.upstream, settings.cwd, path);
    const files = createRegistry(path, choiceArg("--host", args.host ?? "github", HOSTS), upstream);
    return {
      json: { status: "created", path, files },
      lines: [
        success(`Created a registry in ${path}`),
        "  It works as a folder now. Its README.md says how to run it on GitHub.",
      ],
    };
  },
});
