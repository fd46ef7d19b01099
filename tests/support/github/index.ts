import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { type Answer, type Incoming, refuse } from "./http";
import { API_PATH, serveRest } from "./rest";
import { State } from "./state";
import { serveArchive, serveWeb } from "./web";

export const FAULTS = [
  "reset",
  "lost-reply",
  "500",
  "403-retry-after",
  "429-retry-after",
  "stall",
  "cut",
  "garbled",
] as const;
export type Fault = (typeof FAULTS)[number];
type Host = "web" | "api" | "codeload";

export interface Seen {
  host: Host;
  /** Such as `POST /repos/vixcpp/registry/pulls`. */
  line: string;
  authorized: boolean;
  /** Of git's protocol, version 2. */
  command?: string;
}

/** Sees each request first, and may fail it, answer it, or act behind the client's back. */
export type Interceptor = (request: Seen, index: number) => Fault | Answer | undefined;

const FAULT_ANSWERS: Partial<Record<Fault, Answer>> = {
  "500": refuse(500, "Server Error"),
  "403-retry-after": { ...refuse(403, "You have exceeded a secondary rate limit."), headers: { "retry-after": "0" } },
  "429-retry-after": { ...refuse(429, "Too many requests"), headers: { "retry-after": "0" } },
};

/** GitHub on loopback: stateful, with real git underneath, and with a port for each of its hosts. */
export class GitHubDouble extends State {
  readonly urls: Record<Host, string> = { web: "", api: "", codeload: "" };
  /** By commit. A test may plant its own. */
  readonly archives = new Map<string, Buffer>();
  requests: Seen[] = [];
  intercept: Interceptor = () => undefined;
  latencyMs = 0;
  bytesSent = 0;
  private readonly servers: Server[] = [];

  async start(): Promise<this> {
    for (const host of ["web", "api", "codeload"] as const) {
      const server = createServer((request, response) => void this.respond(host, request, response));
      await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
      this.urls[host] = `http://127.0.0.1:${(server.address() as AddressInfo).port}${host === "api" ? API_PATH : ""}`;
      this.servers.push(server);
    }
    return this;
  }

  stop(): void {
    for (const server of this.servers) server.close().closeAllConnections();
  }

  /** Fails the first `times` requests that match. */
  failing(pattern: RegExp, fault: Fault | Answer, times = 1): void {
    let left = times;
    this.intercept = ({ line }) => (pattern.test(line) && left-- > 0 ? fault : undefined);
  }

  /** The requests since this was last asked. */
  takeRequests(): string[] {
    return this.requests.splice(0).map(({ line }) => line);
  }

  private async serve(host: Host, incoming: Incoming): Promise<Answer> {
    if (host === "api") return serveRest(this, this.urls.codeload, incoming);
    return host === "web" ? serveWeb(this, this.urls.codeload, incoming) : serveArchive(this, this.archives, incoming);
  }

  private async respond(host: Host, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = await Array.fromAsync<Buffer>(request).then(Buffer.concat, () => undefined);
    if (!body) return;
    const { method = "GET", headers } = request;
    const url = new URL(request.url ?? "", this.urls[host]);
    const seen = {
      host,
      line: `${method} ${url.pathname.replace(API_PATH, "")}`,
      authorized: "authorization" in headers,
      command: /command=([a-z-]+?)(?=\n|\d)/.exec(body.toString("latin1", 0, 100))?.[1],
    };
    const isRefused =
      this.quirks.refuseRegistryFetch && seen.command === "fetch" && seen.line.includes("/registry.git");
    const fault = this.intercept(seen, this.requests.push(seen) - 1) ?? (isRefused ? { status: 401 } : undefined);
    if (fault === "stall") return;
    if (fault === "reset") return void request.socket.destroy();
    const planted = typeof fault === "object" ? fault : fault && FAULT_ANSWERS[fault];
    if (this.latencyMs > 0) await Bun.sleep(this.latencyMs);
    const answer = planted ?? (await this.serve(host, { method, url, headers, body }));
    if (fault === "lost-reply") return void request.socket.destroy();

    const bytes = Buffer.from(answer.body ?? "");
    this.bytesSent += bytes.length;
    const half = bytes.length >> 1;
    response.writeHead(answer.status, {
      ...answer.headers,
      "content-length": bytes.length + (fault === "cut" ? 1 : 0),
    });
    if (fault === "cut") response.write(bytes.subarray(0, half), () => setTimeout(() => request.socket.destroy(), 5));
    else response.end(fault === "garbled" ? bytes.fill(0xff, half) : bytes);
  }
}
