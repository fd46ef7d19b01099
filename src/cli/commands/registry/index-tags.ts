import { fail } from "../../../core/diagnostics/diagnostic";
import { count } from "../../../core/text/text";
import { type Context, withSettings } from "../../../io/context";
import { indexTags } from "../../../registry/indexer/indexer";
import { describeIndexing } from "../../../registry/indexer/pull-text";
import { namedFolder, onGitHub } from "../../../registry/named-registry";
import { command } from "../../command";
import { shardArg } from "../../flags/values";
import { DELIVERY_FLAGS, deliveryJson, deliveryLines } from "../../output/delivery";
import { styled, success } from "../../output/style";

async function withRegistryToIndex(
  context: Context,
  directory: string | undefined,
  pr: boolean,
  dryRun: boolean,
): Promise<Context> {
  if (pr) return (await onGitHub(context, directory)).context;
  const path = namedFolder(context, directory);
  if (!path && !dryRun)
    fail("usage", "There is no folder to write to.", "Give the registry's folder, or add --pr or --dry-run.");
  return path ? withSettings(context, { registry: { kind: "folder", path } }) : context;
}

export default command({
  summary: "Add new versions from the packages' tags",
  args: {
    dir: { type: "positional", required: false, description: "The registry's folder. Default: this one" },
    "dry-run": DELIVERY_FLAGS["dry-run"],
    pr: { type: "boolean", description: "Keep one pull request on GitHub instead of writing files" },
    shard: { type: "string", valueHint: "I/N", description: "Split the repositories into N parts, and index part I" },
  },
  examples: [
    ["registry index --dry-run", "See what would be added, and what skipped"],
    ["registry index --pr --shard 1/4 --registry acme/registry", "One job of a matrix of four"],
  ],
  async run(outer, args) {
    const [shard, dryRun] = [shardArg(args.shard ?? "1/1"), args["dry-run"] ?? false];
    const context = await withRegistryToIndex(outer, args.dir, args.pr ?? false, dryRun);
    const { delivery, closed, ...found } = await indexTags(context, { shard, dryRun });
    const status = delivery?.status ?? "unchanged";
    const asked = count(found.repositories, "repository", "repositories");
    const skipped = found.skipped.length > 0 ? `; ${count(found.skipped.length, "tag")} skipped` : "";
    return {
      json: { status, ...found, closed, ...(args.json && delivery && deliveryJson(delivery)) },
      lines: [
        ...found.added.map(({ id, version }) => styled("green", `+ ${id}@${version}`)),
        ...found.completed.map(({ id, version }) => styled("yellow", `~ ${id}@${version}`)),
        ...(delivery
          ? deliveryLines(delivery, describeIndexing(found))
          : [success(`Nothing to add from ${asked}${skipped}`)]),
        ...(closed ? [`Closed ${closed}`] : []),
      ],
      outputs: { status, added: `${found.added.length}`, "pull-request": delivery?.pullRequest },
    };
  },
});
