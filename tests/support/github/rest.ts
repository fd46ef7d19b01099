import { gitDataRoutes } from "./git-data";
import { type Answer, type Incoming, json, NOT_FOUND, notAccessible, refuse } from "./http";
import { pullRoutes } from "./pulls";
import { repoRoutes, userJson } from "./repos";
import type { State } from "./state";

const ROUTES = [...repoRoutes, ...gitDataRoutes, ...pullRoutes];

/** As on Enterprise Server, so that a client which drops the base's path fails. */
export const API_PATH = "/api/v3";

export function serveRest(state: State, codeload: string, { method, url, headers, body }: Incoming): Answer {
  if (!headers["user-agent"]) return refuse(403, "Request forbidden by administrative rules.");
  const { onlyApiVersion } = state.quirks;
  const version = headers["x-github-api-version"] ?? onlyApiVersion;
  if (onlyApiVersion && version !== onlyApiVersion) return refuse(400, `API version ${version} is not supported.`);
  const secret = `${headers.authorization ?? ""}`.replace(/^(Bearer|token) /, "");
  const token = state.tokens.get(secret);
  if (secret && !token) return refuse(401, "Bad credentials");
  if (method !== "GET" && !token) return refuse(401, "Requires authentication");
  if (!url.pathname.startsWith(API_PATH)) return NOT_FOUND;
  const path = decodeURIComponent(url.pathname.slice(API_PATH.length));

  if (path === "/user") {
    if (!token || token.kind === "installation") return notAccessible(token);
    const { id, login, type } = state.account(token.login);
    return json<"public-user">(200, { id, login, type });
  }
  const user = /^\/users\/([^/]+)$/.exec(path)?.[1];
  if (user) return json<"simple-user">(200, userJson(state.account(user)));
  const [, organisation, member = ""] = /^\/orgs\/([^/]+)\/public_members\/([^/]+)$/.exec(path) ?? [];
  if (organisation) return state.account(organisation).publicMembers.includes(member) ? { status: 204 } : NOT_FOUND;

  const [, slug, id, rest = ""] = /^\/(?:repos\/([^/]+\/[^/]+)|repositories\/(\d+))(.*)$/.exec(path) ?? [];
  const repo = slug ? state.find(slug) : state.repos.find((one) => one.id === Number(id));
  const renamed = !repo && slug && state.formerly(slug);
  if (renamed) {
    return {
      status: method === "GET" ? 301 : 307,
      headers: { location: `${url.origin}${API_PATH}/repositories/${renamed.id}${rest}${url.search}` },
    };
  }
  if (!repo?.isVisibleTo(token)) return NOT_FOUND;
  const archive = /^\/tarball\/(.+)$/.exec(rest)?.[1];
  if (archive) return { status: 302, headers: { location: `${codeload}/${repo.slug}/tar.gz/${archive}?token=brief` } };
  for (const [verb, pattern, handle] of ROUTES) {
    const params = verb === method && pattern.exec(rest)?.slice(1);
    if (params) return handle({ state, repo, token, url, params, body: body.length > 0 ? JSON.parse(`${body}`) : {} });
  }
  return NOT_FOUND;
}
