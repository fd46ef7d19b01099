import { storeRoots } from "../../../project/store/store";
import { command } from "../../command";

export default command({
  summary: "Print the folder of the store",
  args: {},
  examples: [["store path", "The bare path, for use in scripts"]],
  run(context) {
    const path = storeRoots(context).packages;
    return { json: { path }, lines: [path] };
  },
});
