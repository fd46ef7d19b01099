import { copyFileSync } from "node:fs";
import { BINARY, compile } from "./compile";

compile(BINARY);
// npm links a package's `bin` only if a file has that very name. Windows then runs the .exe beside it.
if (BINARY.endsWith(".exe")) copyFileSync(BINARY, BINARY.slice(0, -".exe".length));
