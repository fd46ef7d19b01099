import { git } from "./git";

/** For `followHint`: a release that another command suggests would ask, and build. */
export const UNASKED = { fill: { " release": " release --yes --no-build" } };

/** Lets the user's own `git fetch` and `git pull` in a clone reach the double. */
export function fetchFromDouble(cwd, repo) {
  git(cwd, "config", `url.${Bun.pathToFileURL(repo.gitDir).href}.insteadOf`, repo.url);
  return cwd;
}
