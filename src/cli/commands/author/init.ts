import { initManifest } from "../../../author/init";
import { command } from "../../command";
import { success } from "../../output/style";

export default command({
  summary: "Write a vix.json from git and the licence file",
  args: { force: { type: "boolean", description: "Replace an existing vix.json" } },
  examples: [["registry init", "Start a package in this repository"]],
  async run(context, args) {
    const { path, manifest } = await initManifest(context, args.force ?? false);
    return { json: { status: "created", path, manifest }, lines: [success(`Wrote ${path}`)] };
  },
});
