// What git is told, so that the user's settings serve a fetch and have no other effect on a repository of ours.

import { join } from "node:path";
import { anyOf } from "../../core/text/patterns";
import type { Environment } from "../settings";

/** Below a file, so nobody can create it. */
export const NO_FOLDER = join(process.execPath, "none");
// Git for Windows knows this name, and not the platform's own.
const NO_FILE = "/dev/null";

const REPOSITORY_PARTS = anyOf({
  folders: /DIR|WORK_TREE|COMMON_DIR/,
  files: /INDEX_FILE|SHALLOW_FILE|GRAFT_FILE|CONFIG/,
  objects: /OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH/,
  refs: /NAMESPACE/,
  formats: /REFERENCE_BACKEND|DEFAULT_HASH/,
});
// Inside a git hook these point at the user's repository, and would send our commands there.
const REPOSITORY_VARIABLES = new RegExp(`^GIT_(${REPOSITORY_PARTS})$`, "i");
/** All but those that say where git's own programs are, or ask for a trace. */
const SETTING_VARIABLES = /^(GIT_(?!EXEC_PATH$|TRACE)|(HOME|XDG_CONFIG_HOME)$)/i;

const NO_SETTINGS = {
  GIT_CONFIG_GLOBAL: NO_FILE,
  // Git before 2.32 has no other way to skip the user's file. The default attributes file is below it too.
  HOME: NO_FOLDER,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_ATTR_NOSYSTEM: "1",
};

function without(env: Environment, names: RegExp): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !names.test(name)));
}

export function withUserSettings(env: Environment): Environment {
  return without(env, REPOSITORY_VARIABLES);
}

/** Git then reads the repository's own configuration and no other. */
export function withoutUserSettings(env: Environment): Environment {
  return { ...without(env, SETTING_VARIABLES), ...NO_SETTINGS };
}

export function configFlags(settings: readonly string[]): string[] {
  return settings.flatMap((setting) => ["-c", setting]);
}

/** For a command that writes refs or an index, and has to read the user's settings. */
export const NO_HOOKS = configFlags([
  `core.hooksPath=${NO_FOLDER}`,
  // Recent versions also take hooks from the configuration.
  "hook.reference-transaction.enabled=false",
  "hook.post-index-change.enabled=false",
  // Empty, since git before 2.36 would run `false` as a program.
  "core.fsmonitor=",
]);

/** For a fetch into a repository of ours, which needs the user's credentials, mirrors, proxies and certificates. */
export const ONLY_FETCH = [
  ...NO_HOOKS,
  ...configFlags([
    "maintenance.auto=false",
    "gc.auto=0",
    "fetch.writeCommitGraph=false",
    "fetch.bundleURI=",
    "fetch.unpackLimit=1",
    "pack.indexVersion=2",
    "core.logAllRefUpdates=false",
    "core.sharedRepository=false",
    // Only this version gives a commit by its id on every server, and it is the default only since 2.26.
    "protocol.version=2",
  ]),
];
