import { join } from "node:path";
import { ROOT } from "./compile";
import { generatedFiles } from "./generated";

for (const [path, content] of await generatedFiles()) await Bun.write(join(ROOT, path), content);
