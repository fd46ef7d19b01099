import { count } from "../../core/text";
import { openNamedRegistry } from "../../registry/open";
import { validateRegistry } from "../../registry/validate";
import { command } from "../command";
import { success } from "../style";

export default command({
  summary: "Check a registry against every rule",
  args: {
    dir: {
      type: "positional",
      required: false,
      description: "Default: this folder if it is a registry, or the local index",
    },
  },
  examples: [
    ["registry validate", "Check every entry, and every tag at its repository"],
    ["registry validate ../my-registry --offline", "Check the files alone"],
  ],
  async run(context, args) {
    const totals = await validateRegistry(context, await openNamedRegistry(context, args.dir));
    const { failed } = context.report;
    const checked = `${count(totals.entries, "entry", "entries")} and ${count(totals.versions, "version")}`;
    const note = context.settings.offline ? " (tags not checked)" : "";
    return {
      json: { status: failed ? "invalid" : "valid", ...totals },
      lines: [failed ? `Checked ${checked}: not valid${note}` : success(`${checked} are valid${note}`)],
    };
  },
});
