import { targetOf } from "../../project/cmake/generate";
import { add } from "../../project/operations";
import { command } from "../command";
import { installOutcome } from "../project-output";
import { styled } from "../style";
import { specArg } from "../values";

export default command({
  summary: "Add packages, lock them and install them",
  args: {
    spec: { type: "positional", required: true, description: "NAMESPACE/NAME, or with @RANGE. Default: ^latest" },
  },
  variadic: true,
  examples: [
    ["add cnerium/app", "The latest version, and its compatible successors"],
    ["add cnerium/json@0.4.0 cnerium/http@^0.7", "Several, with ranges"],
  ],
  async run(context, args) {
    const result = await add(context, args._.map(specArg));
    const added = result.graph.roots.filter(({ id }) => !result.project.wants.some((want) => want.id === id));
    const usage = [
      "include(.vix/vix_deps.cmake)",
      `target_link_libraries(YOUR_TARGET PRIVATE ${added.map(targetOf).join(" ")})`,
    ];
    return installOutcome(
      "add",
      result,
      added.length > 0 ? ["", "In CMakeLists.txt:", ...usage.map((line) => styled("cyan", `  ${line}`))] : [],
    );
  },
});
