import { statSync } from "node:fs";
import { join } from "node:path";
import { fail } from "../core/diagnostics/diagnostic";
import { isSafePath } from "../core/text/safe-path";

function respond(folder: string, { pathname, search, hostname }: URL): Response {
  // The site's own paths need no decoding. The host is checked so that no other site can read this one by rebinding.
  const path = pathname.slice(1) + (pathname.endsWith("/") ? "index.html" : "");
  const isAllowed = isSafePath(path) && !/(^|\/)\./.test(path) && ["127.0.0.1", "localhost"].includes(hostname);
  try {
    const stat = isAllowed ? statSync(join(folder, path)) : undefined;
    if (stat?.isFile()) return new Response(Bun.file(join(folder, path)));
    if (stat?.isDirectory()) return Response.redirect(`${pathname}/${search}`);
  } catch {
    // Whatever cannot be read is not found.
  }
  return new Response("Not found\n", { status: 404 });
}

/** Serves a folder on loopback for as long as the process lives, and returns its address. */
export function serveSite(folder: string, port: number): string {
  try {
    return Bun.serve({ hostname: "127.0.0.1", port, fetch: (request) => respond(folder, new URL(request.url)) }).url
      .href;
  } catch (thrown) {
    return fail(
      "network",
      `Port ${port} cannot be used: ${thrown instanceof Error ? thrown.message : thrown}`,
      "Choose another with --port.",
    );
  }
}
