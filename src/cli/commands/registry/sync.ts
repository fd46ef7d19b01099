import { shortCommit } from "../../../core/formats/commit";
import { count } from "../../../core/text/text";
import { registryName } from "../../../io/settings";
import { indexFolder } from "../../../registry/local/location";
import { sync } from "../../../registry/local/sync";
import { command } from "../../command";
import { success } from "../../output/style";

export default command({
  summary: "Bring the local index up to date",
  args: {},
  examples: [
    ["registry sync", "Sync the Vix Registry"],
    ["registry sync --registry ../my-registry", "Sync a folder registry"],
  ],
  async run(context) {
    const { registry, commit, updated, warnings } = await sync(context);
    context.report.addAll(warnings);
    const name = registryName(context.settings.registry);
    const entries = registry.size;
    const state = `${count(entries, "package")} at ${shortCommit(commit)}`;
    return {
      json: {
        status: updated ? "updated" : "unchanged",
        registry: name,
        commit,
        entries,
        path: indexFolder(context.settings),
      },
      lines: [success(updated ? `Synced ${name}: ${state}` : `${name} is up to date: ${state}`)],
    };
  },
});
