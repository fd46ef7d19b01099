import { ofetch } from "ofetch";
import { version } from "../../package.json";
import { fail } from "../core/diagnostics/diagnostic";
import { checkSize, LIMITS } from "../core/limits";
import type { Context } from "./context";
import { timeFor } from "./context";
import { during } from "./progress";
import { isProxyLogin, learnFromFailure, type Route, routeTo } from "./route";
import { requireOnline } from "./settings";

export interface HttpRequest {
  url: string;
  method?: string;
  headers?: Record<string, string>;
  body?: string;
  redirect?: "follow" | "manual";
  /** For a request that is not safe to repeat: the caller gets the `Transient` fault and retries its own way. */
  once?: boolean;
}

export interface Reply {
  status: number;
  headers: Headers;
  /** After redirects. */
  url: string;
  /** The proxy that it came through. */
  through?: string;
  body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

/** A fault that may pass: a reset, a stall, a 5xx, a rate limit, a cut or garbled body. */
export class Transient extends Error {
  /** What to do if it does not pass, where the usual advice will not do. */
  hint?: string;

  constructor(
    message: string,
    readonly rateLimit?: { waitMs: number },
  ) {
    super(message);
  }
}

export const USER_AGENT = `vix-publish/${version}`;
const ATTEMPTS = 4;
const FIRST_PAUSE_MS = 200;
const MAX_RATE_WAIT_MS = 120_000;
/** A transfer that is slow but never silent may take this many times VIX_TIMEOUT. */
export const TIMEOUTS_PER_TRANSFER = 20;

/** Sends a request and hands the reply to `read`, again and again while either meets a `Transient` fault. */
export function send<T>(context: Context, request: HttpRequest, read: (reply: Reply) => Promise<T>): Promise<T> {
  const exchange = (): Promise<T> => sendByRoute(context, request, read);
  return request.once ? exchange() : retrying(context, request.url, exchange);
}

export async function retrying<T>(context: Context, url: string, action: (attempt: number) => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await action(attempt);
    } catch (fault) {
      if (!(fault instanceof Transient)) throw fault;
      timeFor(context);
      const pauseMs = fault.rateLimit?.waitMs ?? FIRST_PAUSE_MS * 2 ** (attempt - 1);
      const seconds = Math.ceil(pauseMs / 1000);
      if (fault.rateLimit && (attempt === ATTEMPTS || pauseMs > timeFor(context, MAX_RATE_WAIT_MS))) {
        fail("rate-limited", `GitHub's rate limit refused ${url}.`, `Run the same command again in ${seconds} s.`);
      }
      if (attempt === ATTEMPTS) {
        const hint = /certificate/i.test(fault.message)
          ? "If your network has its own certificate authority, name its file in NODE_EXTRA_CA_CERTS."
          : (fault.hint ?? "Check the network or proxy, and run the same command again.");
        fail("network", `Could not get ${url}: ${fault.message}.`, hint);
      }
      if (fault.rateLimit) context.log.info(`Waiting ${seconds} s for GitHub's rate limit`);
      else context.log.debug(`${fault.message}; trying again`);
      await during(context.log, "Waiting to try again", Bun.sleep(pauseMs));
    }
  }
}

const PROXY_LOGIN = "Put the proxy's user and password in its address, as in http://USER:PASSWORD@HOST:PORT.";

/** A fault names the proxy. A refused certificate gets a second try with git's authorities: nothing has been sent yet. */
async function sendByRoute<T>(context: Context, request: HttpRequest, read: (reply: Reply) => Promise<T>): Promise<T> {
  requireOnline(context.settings, `reach ${request.url}`);
  const route = await routeTo(context, request.url);
  try {
    return await sendOnce(context, request, route, read);
  } catch (fault) {
    if (!(fault instanceof Transient) || fault.rateLimit) throw fault;
    await learnFromFailure(context, request.url, route, fault.message);
    const isUntrusted = /certificate/i.test(fault.message) && !route.options.tls;
    if (isUntrusted && (await routeTo(context, request.url)).options.tls) return sendByRoute(context, request, read);
    fault.hint = isProxyLogin(fault.message) ? PROXY_LOGIN : route.hint;
    if (route.through) fault.message += `, through ${route.through}`;
    throw fault;
  }
}

async function sendOnce<T>(
  context: Context,
  request: HttpRequest,
  route: Route,
  read: (reply: Reply) => Promise<T>,
): Promise<T> {
  const { url, method = "GET", body, redirect = "follow" } = request;
  const { timeoutMs } = context.settings;
  // ofetch's own timeout ends at the headers, and its retries ignore retry-after.
  const controller = new AbortController();
  const longest = timeFor(context, timeoutMs * TIMEOUTS_PER_TRANSFER);
  const giveUp = (): void => controller.abort(`no answer within ${timeoutMs / 1000} s`);
  const silence = setTimeout(giveUp, timeoutMs);
  const deadline = setTimeout(giveUp, longest);
  const broken = (cause: unknown): Transient => new Transient(controller.signal.reason ?? describeFault(cause));

  async function* watch(stream: AsyncIterable<Uint8Array> | null): AsyncIterable<Uint8Array> {
    try {
      for await (const chunk of stream ?? []) {
        silence.refresh();
        yield chunk;
      }
    } catch (cause) {
      throw broken(cause);
    }
  }

  try {
    const headers = { "user-agent": USER_AGENT, ...request.headers };
    const options = {
      ...route.options,
      method,
      headers,
      body,
      redirect,
      signal: controller.signal,
      ignoreResponseError: true,
    };
    const response = await ofetch.raw(url, { ...options, retry: false, responseType: "stream" }).catch((cause) => {
      throw broken(cause);
    });
    context.log.debug(`${method} ${url}: ${response.status}`);
    const reply = { status: response.status, headers: response.headers, url: response.url, body: watch(response.body) };
    return await read(await throwIfTransient({ ...reply, through: route.through }));
  } finally {
    clearTimeout(silence);
    clearTimeout(deadline);
    controller.abort();
  }
}

function describeFault(thrown: unknown): string {
  const cause = thrown instanceof Error && thrown.cause instanceof Error ? thrown.cause : thrown;
  const message = cause instanceof Error ? cause.message : String(cause);
  return message.split(/\.(?: |$)/)[0] ?? message;
}

/** Throws for the statuses that deserve another try. Only headers and wording tell a rate limit from a refusal. */
async function throwIfTransient(reply: Reply): Promise<Reply> {
  const { status, headers } = reply;
  if (status >= 500 || status === 407 || status === 408) throw new Transient(`the server answered ${status}`);
  if (status !== 403 && status !== 429) return reply;
  const body = await readBody(reply);
  const limited = (seconds: number): Transient =>
    new Transient("rate limited", { waitMs: Number.isFinite(seconds) ? Math.max(0, seconds) * 1000 : 60_000 });
  if (headers.has("retry-after")) throw limited(Number(headers.get("retry-after")));
  if (headers.get("x-ratelimit-remaining") === "0") {
    throw limited(Number(headers.get("x-ratelimit-reset") ?? Number.NaN) - Date.now() / 1000 + 1);
  }
  if (status === 429 || /rate limit/i.test(body.toString())) throw limited(60);
  return { ...reply, body: [body] };
}

/** Throws unless a refusal is the host's own. A proxy, a firewall or a sign-in page knows nothing of repositories. */
export function requireFromHost(asked: string, { status, headers, url, through }: Reply): void {
  if (headers.has("x-github-request-id")) return;
  const isPage = /html/i.test(headers.get("content-type") ?? "");
  const isMoved = new URL(url).origin !== new URL(asked).origin;
  const asksForLogin = status === 401 && !isMoved && (headers.has("www-authenticate") || !isPage);
  // A mirror may not mark its answers as GitHub does, and a proxy cannot answer inside a tunnel.
  const mayBeProxys =
    isPage || isMoved || (through && asked.startsWith("http:")) || new URL(asked).hostname === "github.com";
  if (asksForLogin || (status !== 403 && !mayBeProxys)) return;
  throw new Transient(`a proxy, a firewall or a sign-in page seems to have answered ${status} in the host's place`);
}

export async function readBody(reply: Reply): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of reply.body) {
    size += chunk.length;
    checkSize(`The reply from ${reply.url}`, size, LIMITS.responseBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

const RETRY_PAUSES_MS = [250, 500, 1000, 2000, 4000];

/** Polls for what GitHub has accepted and does not show yet, such as a new fork or branch. Returns the last answer. */
export async function retryWhile<T>(action: () => Promise<T>, isTooEarly: (answer: T) => boolean): Promise<T> {
  for (const pauseMs of RETRY_PAUSES_MS) {
    const answer = await action();
    if (!isTooEarly(answer)) return answer;
    await Bun.sleep(pauseMs);
  }
  return action();
}
