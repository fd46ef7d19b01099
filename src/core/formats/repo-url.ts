import { anyOf } from "../text/patterns";
import { quote, shellWord } from "../text/text";

export const GITHUB = "https://github.com";

export interface RepoUrl {
  kind: "github" | "remote" | "local";
  /** Without credentials. For GitHub, the public HTTPS address. */
  url: string;
  /** Equal for every spelling of one repository. */
  key: string;
  /** In lower case; with the host unless that is GitHub. A local path has no owner. */
  owner?: string;
  /** `owner/repo`, on GitHub. */
  slug?: string;
}

const SCHEME = /https?|ssh|git|git\+ssh|git\+https/.source;
const HOST = anyOf({ name: /[a-z0-9][\w.-]*/, ipv6: /\[[\da-f:]+\]/ });
const URL_FORM = new RegExp(`^(${SCHEME})://(?:([^/]*)@)?(${HOST})(:\\d+)?/(.+)$`, "i");
const SCP_FORM = /^(?:(\w[\w.-]*)@)?([a-z0-9][\w.-]+):(?![:-]|\/\/)(.+)$/i;
const LOCAL_FORM = /^(?:file:\/\/|\/|[a-z]:[\\/]|\\\\)./i;
const GITHUB_HOST = /^(?:www\.|ssh\.)?github\.com$/i;
const SLUG = /^[a-z0-9][\w-]{0,38}\/(?!\.\.?$)[\w.-]{1,100}$/i;

function trimPath(path: string): string {
  return path.replace(/\/+$/, "").replace(/\.git$/i, "");
}

export function githubRepo(path: string): RepoUrl | undefined {
  const slug = trimPath(path).replace(/^\//, "");
  if (!SLUG.test(slug)) return undefined;
  const lower = slug.toLowerCase();
  return { kind: "github", url: `${GITHUB}/${slug}`, key: `github.com/${lower}`, owner: lower.split("/")[0], slug };
}

function hosted(url: string, host: string, path: string, webPort = ""): RepoUrl | undefined {
  if (GITHUB_HOST.test(host)) return githubRepo(path);
  if (/\s/.test(url)) return undefined;
  const key = `${host}/${trimPath(path).replace(/^\//, "")}`.toLowerCase();
  return { kind: "remote", url, key, owner: `${host.toLowerCase()}${webPort}/${key.split("/")[1]}` };
}

/** Reads any address of a git repository. One that git could take for an option or a helper program is refused. */
export function parseRepoUrl(address: string): RepoUrl | undefined {
  const text = address.trim();
  if (text.length > 2048 || /\p{Cc}/u.test(text)) return undefined;
  if (LOCAL_FORM.test(text)) return { kind: "local", url: text, key: trimPath(text.replace(/^file:\/\//i, "")) };
  const [, scheme, user, host, port = "", path] = URL_FORM.exec(text) ?? [];
  if (scheme && host && path) {
    const login = /ssh/i.test(scheme) && user && /^\w[\w.-]*$/.test(user) ? `${user}@` : "";
    const url = `${scheme.toLowerCase().replace("git+", "")}://${login}${host}${port}/${path}`;
    // Another port is another forge, with accounts of its own.
    return hosted(url, host, path, /http/i.test(scheme) ? port : "");
  }
  const [, , scpHost, scpPath] = SCP_FORM.exec(text) ?? [];
  return scpHost && scpPath ? hosted(text, scpHost, scpPath) : undefined;
}

export function sameRepo(a: string, b: string): boolean {
  const key = parseRepoUrl(a)?.key;
  return key !== undefined && key === parseRepoUrl(b)?.key;
}

export function ownerOf(address: string): string | undefined {
  return parseRepoUrl(address)?.owner;
}

export function withoutCredentials(text: string): string {
  return text.replace(/(https?:\/\/)[^/\s]*@/gi, "$1");
}

/** Which addresses a registry takes as `repo.url`. */
export interface UrlPolicy {
  anyHost: boolean;
  localPaths: boolean;
}

/** Why the registry refuses this address, if it does. */
export function urlFault(address: string, policy: UrlPolicy): string | undefined {
  const repo = parseRepoUrl(address);
  if (!repo || address !== address.trim()) return "is not the address of a git repository";
  if (repo.kind === "github") {
    return trimPath(address) === repo.url ? undefined : `is not of the form ${GITHUB}/OWNER/REPO`;
  }
  if (!policy.anyHost) return "is not on GitHub, which this registry requires";
  if (repo.kind === "local" && !policy.localPaths) return "is a local path, which only a folder registry allows";
  return repo.url === address ? undefined : "carries credentials or an unusual scheme";
}

/**
 * Why a repository may not bring in this address, as a submodule or a git library. `anyHost` is the registry's policy.
 * Only what is itself on this machine may point at a path on it.
 */
export function nestedAddressFault(address: string, holder: string, anyHost: boolean): string | undefined {
  const kind = parseRepoUrl(holder)?.kind;
  const fault = urlFault(address, { anyHost: anyHost || kind !== "github", localPaths: kind === "local" });
  return fault && `Its address, ${quote(withoutCredentials(address))}, ${fault}.`;
}

/** What an author can do about an origin that the registry refuses. */
export function originHint({ anyHost }: UrlPolicy, remote = "origin"): string {
  const command = `git remote set-url ${shellWord(remote)} ${GITHUB}/OWNER/REPO`;
  return anyHost
    ? command
    : `Run \`${command}\`. Or, if the registry is yours, set defaults.preferredHost to "generic" in its registry.json.`;
}

const PLAIN_HOST = String.raw`(?:[a-z0-9](?:[a-z0-9.-]*[a-z0-9])?|\[[\da-f:]+\])`;
const PLAIN_STEP = String.raw`(?!\.+(?:/|$))[\w~.][\w.~+-]*`;
const PLAIN_PATH = `${PLAIN_STEP}(?:/${PLAIN_STEP})*`;
const PLAIN_URL = new RegExp(`^(?:https?|ssh|git)://(?:[\\w.-]+@)?${PLAIN_HOST}(?::[1-9]\\d*)?/${PLAIN_PATH}$`);
const PLAIN_SCP = new RegExp(`^(?:[\\w.-]+@)?${PLAIN_HOST}:/?${PLAIN_PATH}$`);
const WITH_DEFAULT_PORT = anyOf({
  http: /http:\/\/[^/]+:80/,
  https: /https:\/\/[^/]+:443/,
  ssh: /ssh:\/\/[^/]+:22/,
  git: /git:\/\/[^/]+:9418/,
});
const DEFAULT_PORT = new RegExp(`^(?:${WITH_DEFAULT_PORT})/`);

/**
 * Whether an address is written in the one way that means the same to git, to a server, to a shell and to us. With
 * `..` or `%2e` in it, the owner that it seems to name is not the one that answers.
 */
export function isPlainAddress(address: string): boolean {
  if (parseRepoUrl(address)?.kind === "local") return true;
  return (PLAIN_URL.test(address) || PLAIN_SCP.test(address)) && !DEFAULT_PORT.test(address);
}
