import { install } from "../../../project/install";
import { command } from "../../command";
import { installOutcome } from "../../output/project";

export default command({
  summary: "Install what the project declares and locks",
  args: { frozen: { type: "boolean", description: "Fail rather than create or change vix.lock" } },
  examples: [
    ["install", "After a clone, or after editing vix.json"],
    ["install --frozen", "In CI"],
  ],
  run: async (context, args) => installOutcome("install", await install(context, args.frozen ?? false)),
});
