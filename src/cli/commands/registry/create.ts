import { resolve } from "node:path";
import { HOSTS } from "../../../core/formats/registry-meta";
import { createRegistry } from "../../../registry/create/create";
import { command } from "../../command";
import { choiceArg } from "../../flags/values";
import { success } from "../../output/style";

export default command({
  summary: "Write a new registry, with its workflows",
  args: {
    dir: { type: "positional", required: true, description: "Its folder" },
    host: {
      type: "string",
      valueHint: "KIND",
      description: "Where packages live: github (default), gitlab, gitea or generic",
    },
  },
  examples: [
    ["registry create my-registry", "A registry to push to GitHub"],
    ["registry create /srv/vix --host generic", "A folder registry that takes any git address"],
  ],
  run({ settings }, args) {
    const path = resolve(settings.cwd, args.dir);
    const files = createRegistry(path, choiceArg("--host", args.host ?? "github", HOSTS));
    return {
      json: { status: "created", path, files },
      lines: [
        success(`Created a registry in ${path}`),
        "  It works as a folder now. Its README.md says how to run it on GitHub.",
      ],
    };
  },
});
