import { indexFolder } from "../../../registry/local/location";
import { command } from "../../command";

export default command({
  summary: "Print the folder of the local index",
  args: {},
  examples: [["registry path", "The bare path, for use in scripts"]],
  run({ settings }) {
    const path = indexFolder(settings);
    return { json: { path }, lines: [path] };
  },
});
