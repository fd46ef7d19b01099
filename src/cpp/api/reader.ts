import { isolated } from "../../io/isolation/isolated";
import type * as tasks from "./tasks";

/** Parses and compares headers in the reader process, which can be stopped. */
export const apiReader = isolated<typeof tasks>("api");
