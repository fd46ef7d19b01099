import { resolve } from "node:path";
import { verdictOf } from "../../../core/diagnostics/diagnostic";
import { withRegistryInHint } from "../../../core/diagnostics/registry-flag";
import { count } from "../../../core/text/text";
import { reviewWorkTree } from "../../../registry/gate/work-tree";
import { namedFolder, openNamedRegistry } from "../../../registry/named-registry";
import { nameToGive, sourceOfFolder } from "../../../registry/origin";
import { validateRegistry } from "../../../registry/validate";
import { command } from "../../command";
import { success } from "../../output/style";
import { verdictLine } from "../../output/verdict";

export default command({
  summary: "Check a registry against every rule",
  args: {
    dir: {
      type: "positional",
      required: false,
      description: "The registry's folder. Default: this one if it is a registry, or the local index",
    },
    base: { type: "string", valueHint: "REF", description: "Judge the changes since this git ref, as the gate would" },
  },
  examples: [
    ["registry validate", "Check every entry, and every tag at its repository"],
    ["registry validate ../my-registry --offline", "Check the files alone"],
    ["registry validate --base origin/main", "See the verdict on a change before opening its pull request"],
  ],
  async run(context, args) {
    if (args.base !== undefined) {
      const clone = resolve(context.settings.cwd, args.dir ?? ".");
      const { files, findings } = await reviewWorkTree(context, clone, args.base);
      const registry = nameToGive(await sourceOfFolder(context, clone));
      context.report.addAll(findings.map((finding) => withRegistryInHint(registry, finding)));
      const verdict = verdictOf(findings);
      return {
        json: { status: "reviewed", verdict, files },
        lines: [verdictLine(verdict, count(files.length, "changed file"))],
      };
    }
    const folder = namedFolder(context, args.dir);
    const source = folder ? await sourceOfFolder(context, folder) : context.settings.registry;
    const totals = await validateRegistry(context, await openNamedRegistry(context, args.dir), source);
    const { failed } = context.report;
    const checked = `${count(totals.entries, "entry", "entries")} and ${count(totals.versions, "version")}`;
    const note = context.settings.offline ? " (tags not checked)" : "";
    return {
      json: { status: failed ? "invalid" : "valid", ...totals },
      lines: [failed ? `Checked ${checked}: not valid${note}` : success(`${checked} are valid${note}`)],
    };
  },
});
