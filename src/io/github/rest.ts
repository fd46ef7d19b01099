import * as v from "valibot";
import { error, Failure, fail } from "../../core/diagnostics/diagnostic";
import { truncate } from "../../core/text/text";
import type { Context } from "../context";
import { type Reply, readBody, send, Transient } from "../http";
import { TOKEN_ADVICE } from "./token";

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

const PAGE_SIZE = 100;
const MOST_PAGES = 100;

/** The REST API. The token goes to this one host; fetch drops it on a redirect to another. */
export class GitHub {
  constructor(
    readonly context: Context,
    private readonly token: string | undefined,
  ) {}

  get canWrite(): boolean {
    return this.token !== undefined;
  }

  urlOf(path: string): string {
    return this.context.settings.apiUrl + path;
  }

  private exchange<T>(method: string, path: string, call: Call<T>): Promise<{ value: T; headers: Headers }> {
    const headers = {
      accept: "application/vnd.github+json",
      "x-github-api-version": "2022-11-28",
      ...(this.token && { authorization: `Bearer ${this.token}` }),
      ...(call.body !== undefined && { "content-type": "application/json" }),
    };
    const request = { url: this.urlOf(path), method, headers, body: JSON.stringify(call.body), once: call.once };
    return send(this.context, request, async (reply) => {
      const body = await readBody(reply);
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

  /** Every page of a list. Only the query is taken from a `Link`, so one cannot lead the token to another host. */
  async list<T>(path: string, item: v.GenericSchema<unknown, T>, query: Record<string, string> = {}): Promise<T[]> {
    const items: T[] = [];
    let search = `?${new URLSearchParams({ ...query, per_page: `${PAGE_SIZE}` })}`;
    for (let page = 0; page < MOST_PAGES; page++) {
      const { value, headers } = await this.exchange("GET", path + search, { reply: v.array(item) });
      items.push(...value);
      const next = /<[^>?]*(\?[^>]*)>;\s*rel="next"/.exec(headers.get("link") ?? "")?.[1];
      if (!next) return items;
      search = next;
    }
    return fail("limit-exceeded", `${path} lists more than ${PAGE_SIZE * MOST_PAGES} items.`, "Close or remove some.");
  }
}
