import { resolve } from "node:path";
import { count } from "../../../core/text/text";
import { openIndex } from "../../../registry/local/open";
import { namedFolder } from "../../../registry/named-registry";
import { Registry } from "../../../registry/registry";
import { buildSite, type SiteOptions } from "../../../site/build";
import { serveSite } from "../../../site/serve";
import { command } from "../../command";
import { numberArg } from "../../flags/values";
import { styled, success } from "../../output/style";

export default command({
  summary: "Build the registry's website as static files",
  args: {
    dir: {
      type: "positional",
      required: false,
      description: "The registry's folder. Default: this one if it is a registry, or the local index",
    },
    out: { type: "string", valueHint: "DIR", required: true, description: "The folder to write the site to" },
    sources: { type: "boolean", description: "Read each package's repository for its README, dependencies and API" },
    private: { type: "boolean", description: "The site is not public, so --sources may show private repositories" },
    serve: { type: "boolean", description: "Then serve it on localhost, until interrupted" },
    port: { type: "string", valueHint: "N", description: "The port for --serve. Default: a free one" },
  },
  examples: [
    ["registry site --out site --serve", "Look at the Vix Registry's site"],
    ["registry site --out site --sources", "With READMEs and API references"],
    ["registry site ../my-registry --out public", "Build the site of a folder registry"],
  ],
  async run(context, args) {
    const { cwd, registry: source } = context.settings;
    const port = args.port === undefined ? 0 : numberArg("--port", args.port);
    const [folder, path] = [namedFolder(context, args.dir), resolve(cwd, args.out)];
    const registry = folder ? Registry.inFolder(folder) : await openIndex(context);
    const hosted = !folder && source.kind === "github" ? source : undefined;
    const readSources: SiteOptions["readSources"] = async (packages) => {
      const { siteAccessOf } = await import("../../../site/sources/audience");
      const { gatherSources } = await import("../../../site/sources/gather");
      return gatherSources(context, packages, await siteAccessOf(context, { hosted, folder, isPrivate: args.private }));
    };
    const built = await buildSite(context, registry, {
      out: path,
      slug: hosted?.slug,
      readSources: args.sources ? readSources : undefined,
    });
    const url = args.serve ? serveSite(path, port) : undefined;
    return {
      json: { status: "built", path, ...built, url },
      lines: [
        success(`Built the site of ${count(built.packages, "package")} in ${path}`),
        ...(url ? [["  Serving it at ", styled("cyan", url), " until Ctrl+C"]] : []),
      ],
      keepsRunning: args.serve,
    };
  },
});
