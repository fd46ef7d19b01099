import type { components } from "@octokit/openapi-types";
import type { Repo, State, Token } from "./state";

export interface Incoming {
  method: string;
  url: URL;
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
}

export interface Answer {
  status: number;
  headers?: Record<string, string>;
  body?: Buffer | string;
}

type Some<T> = T extends (infer Item)[] ? Some<Item>[] : T extends object ? { [Key in keyof T]?: Some<T[Key]> } : T;

/** Any subset of a schema in GitHub's OpenAPI description: a field that GitHub lacks does not compile. */
export type Schema<Name extends keyof components["schemas"]> = Some<components["schemas"][Name]>;

export function json<Name extends keyof components["schemas"]>(
  status: number,
  value: Schema<Name> | Schema<Name>[],
  headers = {},
): Answer {
  return {
    status,
    headers: { "content-type": "application/json; charset=utf-8", ...headers },
    body: JSON.stringify(value),
  };
}

export function refuse(status: number, message: string, errors?: Schema<"validation-error">["errors"]): Answer {
  return json<"validation-error">(status, { message, errors });
}

export const NOT_FOUND = refuse(404, "Not Found");

/** A REST call on one repository. */
export interface Call {
  state: State;
  repo: Repo;
  token?: Token;
  url: URL;
  /** The route's captured parts. */
  params: string[];
  body: unknown;
}

export type Route = [method: string, path: RegExp, handle: (call: Call) => Answer];

export function canPush({ token, repo }: Pick<Call, "token" | "repo">): boolean {
  if (token?.kind === "installation") return token.repository === repo.slug;
  return token !== undefined && [repo.owner.login, ...repo.collaborators].includes(token.login);
}

export function notAccessible(token?: Token): Answer {
  return refuse(
    403,
    `Resource not accessible by ${token?.kind === "installation" ? "integration" : "personal access token"}`,
  );
}

export function paginate<T>({ url, state }: Call, items: T[]): [T[], Record<string, string>] {
  const size = Math.min(Number(url.searchParams.get("per_page") ?? 30), state.quirks.pageSize);
  const page = Number(url.searchParams.get("page") ?? 1);
  const next = new URL(url);
  next.searchParams.set("page", `${page + 1}`);
  return [
    items.slice((page - 1) * size, page * size),
    page * size < items.length ? { link: `<${next}>; rel="next"` } : {},
  ];
}
