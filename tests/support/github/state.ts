import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { commitFiles, createBareRepository, type Files, git, gitBytes, mergeTree, resolveCommit, setRef } from "../git";

export interface Account {
  id: number;
  login: string;
  type: "User" | "Organization" | "Bot";
  publicMembers: string[];
}

export interface Token {
  login: string;
  /** A fine-grained token cannot open a pull request on someone else's repository; an installation cannot fork. */
  kind: "classic" | "fine-grained" | "installation";
  scopes: string[];
  /** The one repository of an installation. */
  repository?: string;
}

export interface Pull {
  number: number;
  user: Account;
  title: string;
  body: string;
  state: "open" | "closed";
  draft: boolean;
  merged: boolean;
  updatedAt: Date;
  base: string;
  headRepo: Repo;
  headRef: string;
  /** Frozen when the pull request closes. */
  closedAt?: string;
  comments: { id: number; user: Account; body: string }[];
}

export class Repo {
  private = false;
  collaborators: string[] = [];
  readers: string[] = [];
  pulls: Pull[] = [];
  parent?: Repo;
  hasPullRequests = true;
  /** How many more reads of a new fork's git data fail. */
  unreadyReads = 0;

  constructor(
    readonly id: number,
    public owner: Account,
    public name: string,
    readonly gitDir: string,
  ) {}

  get slug(): string {
    return `${this.owner.login}/${this.name}`;
  }

  get url(): string {
    return `https://github.com/${this.slug}`;
  }

  isVisibleTo(token: Token | undefined): boolean {
    if (!this.private) return true;
    if (token?.kind === "installation") return token.repository === this.slug;
    return [this.owner.login, ...this.collaborators, ...this.readers].includes(token?.login ?? "");
  }

  resolve(revision: string): string | undefined {
    return resolveCommit(this.gitDir, revision);
  }

  commit(files: Files, branch = "main", from?: string): string {
    return commitFiles(this.gitDir, branch, files, from);
  }

  tag(name: string, commit: string): void {
    setRef(this.gitDir, `refs/tags/${name}`, commit);
  }

  read(path: string, revision = "main"): string {
    return git(this.gitDir, "show", `${revision}:${path}`);
  }

  headOf(pull: Pull): string {
    return pull.closedAt ?? pull.headRepo.resolve(`refs/heads/${pull.headRef}`) ?? "";
  }

  close(pull: Pull): void {
    pull.closedAt = this.headOf(pull);
    pull.state = "closed";
  }

  /** Copies each commit that is no merge, with its author and message. */
  private rebase({ base }: Pull, head: string): string {
    const clone = mkdtempSync(`${this.gitDir}-rebase-`);
    git(clone, "clone", "--quiet", "--shared", this.gitDir, ".");
    git(clone, "-c", "advice.detachedHead=false", "checkout", "--quiet", head);
    gitBytes(clone, ["rebase", "--quiet", "--force-rebase", `origin/${base}`], {
      env: { GIT_COMMITTER_NAME: "GitHub" },
    });
    git(this.gitDir, "fetch", "--quiet", clone, "HEAD");
    return git(clone, "rev-parse", "HEAD");
  }

  /** In one of GitHub's three ways, with git's real three-way merge. Undefined on a conflict. */
  merge(pull: Pull, method: "squash" | "merge" | "rebase" = "squash"): string | undefined {
    const head = this.headOf(pull);
    const tree = mergeTree(this.gitDir, pull.base, head);
    if (!tree) return undefined;
    const parents = ["-p", pull.base, ...(method === "merge" ? ["-p", head] : [])];
    const commit =
      method === "rebase"
        ? this.rebase(pull, head)
        : git(this.gitDir, "commit-tree", tree, ...parents, "-m", pull.title);
    setRef(this.gitDir, `refs/heads/${pull.base}`, commit);
    this.close(pull);
    pull.merged = true;
    return commit;
  }
}

/** Everything that the double remembers. */
export class State {
  readonly repos: Repo[] = [];
  readonly tokens = new Map<string, Token>();
  private readonly accounts = new Map<string, Account>();
  private readonly formerNames = new Map<string, Repo>();
  private lastId = 100;
  /** Behaviour that GitHub leaves open, or shows only at times. */
  readonly quirks = {
    forkDelay: 0,
    ignoreHeadFilter: false,
    refuseBehindForks: false,
    pageSize: 100,
    protocolV0: false,
    /** Git requests without a token: a POST gets 401, or every request gets an ERR packet. */
    throttle: undefined as "post" | "err" | undefined,
    /** Leaves a sync only the archive. */
    refuseRegistryFetch: false,
    /** Git serves a renamed repository under its old name, with no redirect. */
    silentRenames: false,
    /** A fine-grained token may not ask for a fork, not even for one that exists. */
    refuseFineGrainedForks: false,
    /** An Enterprise Server that knows only this one. */
    onlyApiVersion: undefined as string | undefined,
  };

  constructor(private readonly root: string) {}

  nextId(): number {
    return ++this.lastId;
  }

  account(login: string, type: Account["type"] = "User"): Account {
    const account = this.accounts.get(login.toLowerCase()) ?? { id: this.nextId(), login, type, publicMembers: [] };
    this.accounts.set(login.toLowerCase(), account);
    return account;
  }

  token(login: string, options: Partial<Token> = {}): string {
    const secret = `ghp_secret${this.nextId()}${"x".repeat(24)}`;
    this.account(login, options.kind === "installation" ? "Bot" : "User");
    this.tokens.set(secret, { login, kind: "classic", scopes: ["public_repo"], ...options });
    return secret;
  }

  createRepo(slug: string): Repo {
    const [owner = "", name = ""] = slug.split("/");
    const id = this.nextId();
    const repo = new Repo(id, this.account(owner), name, join(this.root, `${id}.git`));
    createBareRepository(repo.gitDir);
    this.repos.push(repo);
    return repo;
  }

  /** A network shares one object store, which is what makes impostor commits possible. */
  fork(upstream: Repo, login: string): Repo {
    const existing = this.repos.find((repo) => repo.parent === upstream && repo.owner.login === login);
    if (existing) return existing;
    const fork = this.createRepo(`${login}/${upstream.name}${this.find(`${login}/${upstream.name}`) ? "-1" : ""}`);
    rmSync(join(fork.gitDir, "objects"), { recursive: true });
    symlinkSync(join(upstream.gitDir, "objects"), join(fork.gitDir, "objects"), "junction");
    setRef(fork.gitDir, "refs/heads/main", upstream.resolve("main") ?? "");
    return Object.assign(fork, { parent: upstream, unreadyReads: this.quirks.forkDelay });
  }

  rename(repo: Repo, slug: string): void {
    const [owner = "", name = ""] = slug.split("/");
    this.formerNames.set(repo.slug.toLowerCase(), repo);
    Object.assign(repo, { owner: this.account(owner), name });
  }

  /** The account keeps its id, and its old name is free for anyone. */
  renameAccount(login: string, newLogin: string): void {
    const account = this.account(login);
    for (const repo of this.repos.filter(({ owner }) => owner === account))
      this.formerNames.set(repo.slug.toLowerCase(), repo);
    this.accounts.delete(login.toLowerCase());
    this.accounts.set(newLogin.toLowerCase(), Object.assign(account, { login: newLogin }));
  }

  find(slug: string): Repo | undefined {
    return this.repos.find((repo) => repo.slug.toLowerCase() === slug.toLowerCase());
  }

  formerly(slug: string): Repo | undefined {
    return this.formerNames.get(slug.toLowerCase());
  }

  openPull(repo: Repo, login: string, headRepo: Repo, headRef: string, fields: Partial<Pull> = {}): Pull {
    const defaults = { title: "A change", body: "", state: "open", draft: false, merged: false, base: "main" } as const;
    const pull = {
      number: repo.pulls.length + 1,
      user: this.account(login),
      headRepo,
      headRef,
      comments: [],
      updatedAt: new Date(),
      ...defaults,
      ...fields,
    };
    repo.pulls.push(pull);
    setRef(repo.gitDir, `refs/pull/${pull.number}/head`, repo.headOf(pull));
    return pull;
  }
}
