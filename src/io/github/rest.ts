import * as v from "valibot";
import { error, Failure } from "../../core/diagnostics/diagnostic";
import { truncate } from "../../core/text/text";
import type { Context } from "../context";
import { type Reply, readBody, requireFromHost, send, Transient } from "../http";
import { findToken, TOKEN_ADVICE } from "./token";

const ErrorBody = v.object({
  message: v.optional(v.string()),
  errors: v.optional(v.array(v.union([v.string(), v.record(v.string(), v.unknown())]))),
});

/** A 4xx answer. Callers that understand a refusal catch it; the rest reach the user as they are. */
export class Refusal extends Failure {
  constructor(
    readonly status: number,
    /** GitHub's message and every one of its `errors`. */
    readonly reason: string,
    request: string,
  ) {
    super([
      status === 401
        ? error("token-refused", `GitHub does not accept the token: ${reason}.`, TOKEN_ADVICE)
        : error(
            "github-refused",
            `GitHub answered ${status} to ${request}: ${reason}.`,
            "Check that the token may do this.",
          ),
    ]);
  }
}

/** For `promise.catch`: turns a refusal with one of these statuses into a value. */
export function refused(...statuses: number[]): (thrown: unknown) => Refusal {
  return (thrown) => {
    if (thrown instanceof Refusal && statuses.includes(thrown.status)) return thrown;
    throw thrown;
  };
}

function parse<T>(schema: v.GenericSchema<unknown, T>, body: Buffer): { value: T } | undefined {
  try {
    return { value: v.parse(schema, body.length > 0 ? JSON.parse(body.toString()) : undefined) };
  } catch {
    return undefined;
  }
}

function reasonIn(body: Buffer, { headers }: Reply): string {
  const { message = "no reason given", errors = [] } = parse(ErrorBody, body)?.value ?? {};
  const details = errors.map((item) =>
    typeof item === "string" ? item : (item.message ?? `${item.field} ${item.code}`),
  );
  const [held, wanted] = [headers.get("x-oauth-scopes"), headers.get("x-accepted-oauth-scopes")];
  const scopes = held !== null && wanted ? [`the token's scopes are "${held}", and this takes "${wanted}"`] : [];
  return truncate([message, ...details, ...scopes].join("; "), 500);
}

export interface Call<T> {
  /** What the answer must look like. Anything else counts as a damaged answer. */
  reply: v.GenericSchema<unknown, T>;
  body?: unknown;
  once?: boolean;
}

interface Answer<T> {
  value: T;
  headers: Headers;
}

const PAGE_SIZE = 100;
const MAX_PAGES = 100;
/** The current one, and the one that older Enterprise Servers know. We read no field in which they differ. */
const [API_VERSION, OLDER_API_VERSION] = ["2026-03-10", "2022-11-28"];
const olderServers = new Set<string>();

/** The REST API. The token goes to this one host; fetch drops it on a redirect to another. */
export class GitHub {
  constructor(
    readonly context: Context,
    private readonly token: string | undefined,
  ) {}

  /** With the user's token, if there is one. */
  static async open(context: Context): Promise<GitHub> {
    return new GitHub(context, await findToken(context));
  }

  within(context: Context): GitHub {
    return new GitHub(context, this.token);
  }

  get canWrite(): boolean {
    return this.token !== undefined;
  }

  urlOf(path: string): string {
    return this.context.settings.apiUrl + path;
  }

  private async exchange<T>(method: string, path: string, call: Call<T>): Promise<Answer<T>> {
    const { apiUrl } = this.context.settings;
    if (!olderServers.has(apiUrl)) {
      const answer = await this.ask(method, path, call, API_VERSION).catch(refused(400));
      if (!(answer instanceof Refusal)) return answer;
      if (!/version/i.test(answer.reason)) throw answer;
      olderServers.add(apiUrl);
    }
    return this.ask(method, path, call, OLDER_API_VERSION);
  }

  private ask<T>(method: string, path: string, call: Call<T>, version: string): Promise<Answer<T>> {
    const headers = {
      accept: "application/vnd.github+json",
      "x-github-api-version": version,
      ...(this.token && { authorization: `Bearer ${this.token}` }),
      ...(call.body !== undefined && { "content-type": "application/json" }),
    };
    const request = { url: this.urlOf(path), method, headers, body: JSON.stringify(call.body), once: call.once };
    return send(this.context, request, async (reply) => {
      const body = await readBody(reply);
      if (reply.status >= 400 && !parse(ErrorBody, body)?.value.message) requireFromHost(request.url, reply);
      if (reply.status >= 400) throw new Refusal(reply.status, reasonIn(body, reply), `${method} ${path}`);
      const parsed = parse(call.reply, body);
      if (!parsed) throw new Transient("the answer is not what GitHub's API describes");
      return { value: parsed.value, headers: reply.headers };
    });
  }

  async call<T>(method: "POST" | "PATCH" | "PUT", path: string, call: Call<T>): Promise<T> {
    return (await this.exchange(method, path, call)).value;
  }

  async get<T>(path: string, reply: v.GenericSchema<unknown, T>): Promise<T> {
    return (await this.exchange("GET", path, { reply })).value;
  }

  /** A list, as far as `maxPages`. Only the query is taken from a `Link`, so one cannot lead the token elsewhere. */
  async list<T>(
    path: string,
    item: v.GenericSchema<unknown, T>,
    query: Record<string, string> = {},
    maxPages = MAX_PAGES,
  ): Promise<T[]> {
    const items: T[] = [];
    let search: string | undefined = `?${new URLSearchParams({ ...query, per_page: `${PAGE_SIZE}` })}`;
    for (let page = 0; search && page < maxPages; page++) {
      const answer: Answer<T[]> = await this.exchange("GET", path + search, { reply: v.array(item) });
      items.push(...answer.value);
      search = /<[^>?]*(\?[^>]*)>;\s*rel="next"/.exec(answer.headers.get("link") ?? "")?.[1];
    }
    return items;
  }
}
