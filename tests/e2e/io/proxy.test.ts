import { describe, expect, test } from "bun:test";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { projectWorld } from "../../support/project";
import { openssl } from "../../support/tools";
import { readText } from "../../support/world";

function listen(server) {
  return new Promise((resolve) => server.unref().listen(0, "127.0.0.1", () => resolve(server.address().port)));
}

function splice(client, port) {
  const upstream = connect(port, "127.0.0.1");
  client
    .on("error", () => upstream.destroy())
    .pipe(upstream.on("error", () => client.destroy()))
    .pipe(client);
}

/** The double behind TLS with a certificate of its own, and a proxy that leads only there. */
async function behindTls() {
  const project = await projectWorld({ "a@1.0.0": [] });
  const { world } = project;
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  await world.exec([openssl, ...request.split(" "), "-keyout", "key.pem", "-out", "ca.pem"]);
  const keys = { key: readText(world.root, "key.pem"), cert: readText(world.root, "ca.pem") };
  const port = await listen(
    createTlsServer(keys, (client) => splice(client, Number(new URL(world.github.urls.web).port))),
  );
  const tunnels = [];
  const proxy = createServer((client) =>
    client.once("data", (head) => {
      tunnels.push(`${head}`.split(" ", 2).join(" "));
      client.write("HTTP/1.1 200 OK\r\n\r\n");
      splice(client, port);
    }),
  );
  const env = { VIX_GITHUB_URL: `https://127.0.0.1:${port}`, NODE_EXTRA_CA_CERTS: join(world.root, "ca.pem") };
  const proxied = {
    HTTPS_PROXY: `http://127.0.0.1:${await listen(proxy)}`,
    https_proxy: undefined,
    http_proxy: undefined,
    no_proxy: undefined,
  };
  return { ...project, env, proxied, tunnels, port };
}

describe.skipIf(!openssl)("in a company's network", () => {
  test("a certificate is refused, with the remedy, until it is trusted, for requests and for git alike", async () => {
    const { vix, env } = await behindTls();
    const { diagnostics } = await vix("registry sync", { ...env, NODE_EXTRA_CA_CERTS: undefined });
    expect(diagnostics).toMatchObject([{ code: "network", hint: expect.stringContaining("NODE_EXTRA_CA_CERTS") }]);
    expect((await vix("add acme/a", env)).status).toBe(0);
  });

  test("HTTPS_PROXY is used, except for the hosts in NO_PROXY", async () => {
    const { world, vix, env, proxied, tunnels, port } = await behindTls();
    expect((await vix("registry sync", { ...env, ...proxied, NO_PROXY: "127.0.0.1" })).status).toBe(0);
    expect(tunnels).toEqual([]);
    for (const command of ["registry sync", "add acme/a"]) {
      expect((await vix(command, { ...env, ...proxied })).status).toBe(0);
      expect(new Set(tunnels.splice(0))).toEqual(new Set([`CONNECT 127.0.0.1:${port}`]));
    }
    expect(world.exists(world.home, ".vix/store/git/acme.a")).toBe(true);
  });
});
