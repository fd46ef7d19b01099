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

const URL_FORM =
  /^(https?|ssh|git|git\+ssh|git\+https):\/\/(?:([^/]*)@)?([a-z0-9][\w.-]*|\[[\da-f:]+\])(:\d+)?\/(.+)$/i;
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

function hosted(url: string, host: string, path: string): RepoUrl | undefined {
  if (GITHUB_HOST.test(host)) return githubRepo(path);
  if (/\s/.test(url)) return undefined;
  const key = `${host}/${trimPath(path).replace(/^\//, "")}`.toLowerCase();
  return { kind: "remote", url, key, owner: key.split("/", 2).join("/") };
}

/** Reads any address of a git repository. One that git could take for an option or a helper program is refused. */
export function parseRepoUrl(address: string): RepoUrl | undefined {
  const text = address.trim();
  if (text.length > 2048 || /\p{Cc}/u.test(text)) return undefined;
  if (LOCAL_FORM.test(text)) return { kind: "local", url: text, key: trimPath(text.replace(/^file:\/\//i, "")) };
  const [, scheme, user, host, port = "", path] = URL_FORM.exec(text) ?? [];
  if (scheme && host && path) {
    const login = /ssh/i.test(scheme) && user && /^\w[\w.-]*$/.test(user) ? `${user}@` : "";
    return hosted(`${scheme.toLowerCase().replace("git+", "")}://${login}${host}${port}/${path}`, host, path);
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
