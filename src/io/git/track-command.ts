import type { Context } from "../context";
import { pathToType } from "./path-to-type";
import { runGit } from "./program";

/** What the user types to have git track a file, given from the root. Only one that git ignores needs --force. */
export async function commandToTrack(context: Context, root: string, file: string): Promise<string> {
  const { stdout } = await runGit(context, ["check-ignore", "--", `./${file}`], { cwd: root });
  return `git add ${stdout.length > 0 ? "--force " : ""}${pathToType(context.settings.cwd, root, file)}`;
}
