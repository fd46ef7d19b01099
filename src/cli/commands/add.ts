import { add } from "../../project/operations";
import { command } from "../command";
import { nextSteps } from "../next-steps";
import { installOutcome } from "../project-output";
import { specArgs } from "../spec-args";

export default command({
  summary: "Add packages, lock them and install them",
  args: {
    spec: { type: "positional", required: true, description: "NAMESPACE/NAME, or with @RANGE. Default: ^latest" },
    "with-undeclared": { type: "boolean", description: "Also add their owners' packages that they use undeclared" },
  },
  variadic: true,
  examples: [
    ["add cnerium/app", "The latest version, and its compatible successors"],
    ["add cnerium/json@0.4.0 cnerium/http@^0.7", "Several, with ranges"],
    ["add vix/core --with-undeclared", "A package that uses others without declaring them"],
  ],
  async run(context, args) {
    const result = await add(context, await specArgs(context, args._), args["with-undeclared"] ?? false);
    return installOutcome("add", result, nextSteps(result));
  },
});
