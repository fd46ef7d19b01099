// What the commands and flags of vix, npm and cargo are here. They are never run, only used for a hint.

function each<T>(words: string, meaning: T): [string, T][] {
  return words.split(/,\s+/).map((word) => [word, meaning]);
}

/** Commands that have another name here. */
export const COUNTERPARTS: ReadonlyMap<string, string> = new Map([
  ...each("uninstall, rm, un, r, unlink, delete", "remove"),
  ...each("ls, ll, la", "list"),
  ...each("tree", "list --all"),
  ...each("upgrade", "update"),
  ...each("ci, clean-install", "install --frozen"),
  ...each("fetch, get, lock, generate-lockfile, prune", "install"),
  ...each("view, show", "info"),
  ...each("find, s", "search"),
  ...each("explain", "why"),
  ...each("completion", "completions"),
  ...each("version, bump", "release"),
  ...each("major", "release major"),
  ...each("minor", "release minor"),
  ...each("package", "publish --dry-run"),
  ...each("unpublish, deprecate", "yank"),
  ...each("pull, registry update, registry pull", "sync"),
  ...each("unyank", "yank --undo"),
  ...each("registry search", "search"),
  ...each("cache clean, store prune, store clean", "store gc"),
]);

/** Flags that have another name here, or none because it is what happens anyway. */
export const FLAG_COUNTERPARTS: ReadonlyMap<string, string[]> = new Map([
  ...each("--save-dev", ["--dev"]),
  ...each("--production, --prod, --omit=dev, --only=prod, --only=production", ["--no-dev"]),
  ...each("--frozen-lockfile, --locked, --immutable", ["--frozen"]),
  ...each("--preid", ["--pre"]),
  ...each("-V", ["--version"]),
  ...each("--save, -S, --save-prod, -P, --git, --access=public", []),
]);

/** The words of `npm version` that `release` does not take. Each makes a prerelease. */
export const PRERELEASE_BUMPS: ReadonlyMap<string, string[]> = new Map([
  ["premajor", ["major"]],
  ["preminor", ["minor"]],
  ["prepatch", ["patch"]],
  ["prerelease", []],
]);

/** `vix check` builds a project or one source file. These show that it was meant, and not our `check`. */
export const VIX_CHECK_WORD = /^--(san|ubsan|tsan|tests|run|full|preset)(=|$)|\.(cpp|cc|cxx)$/;

/** The commands of `vix` that do something without an argument. */
const VIX_ALONE = "build, run, dev, test, tests, fmt, clean, reset, repl, doctor, pack, verify";
const VIX_WITH_ARGUMENTS = `new, make, modules, task, replay, cache, agent, game, cloud, note, desktop, mobile, p2p, orm,
  db, service, proxy, health, deploy, logs, env, production, ws`;

/** The commands that only `vix` has. */
export const VIX_COMMANDS: ReadonlyMap<string, { needsArgument: boolean }> = new Map([
  ...each(VIX_ALONE, { needsArgument: false }),
  ...each(VIX_WITH_ARGUMENTS, { needsArgument: true }),
]);

/** For a command of ours, the one of `vix` that does the same to global packages. */
export const VIX_GLOBAL: ReadonlyMap<string, string> = new Map([
  ...each("install, add", "install"),
  ...each("remove", "uninstall"),
  ...each("update", "upgrade"),
  ...each("list", "list"),
  ...each("info", "info"),
]);

const TOKEN = "vix-publish has no accounts. It takes a GitHub token from GH_TOKEN, GITHUB_TOKEN or the gh CLI.";

/** Commands with no counterpart. They are listed so that none is taken for a typo. */
export const ANSWERS: ReadonlyMap<string, { message: string; hint: string }> = new Map([
  ...each("login, adduser", { message: TOKEN, hint: "gh auth login" }),
  ...each("logout", { message: TOKEN, hint: "gh auth logout" }),
  ...each("whoami, token", { message: TOKEN, hint: "gh auth status" }),
  ...each("start, exec, run-script", {
    message: "Running a program is the job of the vix CLI.",
    hint: "vix run --help",
  }),
  ...each("lint, link, watch, audit, owner, doc, docs, bench, fix, dist, fund, repo, ping", {
    message: "vix-publish has no such command.",
    hint: "vix-publish --help",
  }),
]);
