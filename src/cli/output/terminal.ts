// Whether a person is there. Anywhere else the output stays plain, and no question is asked.

import { isatty } from "node:tty";
import type { Environment } from "../../io/settings";

/** Some services give a job a terminal, and the last three do not set CI. */
const CI_VARIABLES = ["CI", "GITHUB_ACTIONS", "JENKINS_URL", "TEAMCITY_VERSION", "TF_BUILD"];

/** A person reads standard error. */
export function isWatched(env: Environment): boolean {
  return isatty(2) && !CI_VARIABLES.some((name) => env[name]);
}

/** A person can answer, and no program reads the result. */
export function isInteractive(env: Environment): boolean {
  return isWatched(env) && isatty(0) && isatty(1);
}
