import { isolated } from "../../io/isolation/isolated";
import type * as tasks from "./tasks";

/** Makes the parts of a page in the reader process, which can be stopped. */
export const siteReader = isolated<typeof tasks>("site");
