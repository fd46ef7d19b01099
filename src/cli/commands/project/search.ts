import { isatty } from "node:tty";
import { Failure, withLevel } from "../../../core/diagnostics/diagnostic";
import type { Summary } from "../../../core/entry/catalog";
import { findExtension } from "../../../core/entry/extensions";
import { search, searchWords } from "../../../core/entry/search";
import { splitId } from "../../../core/formats/id";
import { closest, quote, shellWord, truncate } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import { withNearbyBindings } from "../../../project/manifests/nearby-bindings";
import { LazyIndex } from "../../../registry/local/open";
import type { RegistryView } from "../../../registry/view/view";
import { command } from "../../command";
import { PAGE_FLAGS, pageFooter, paginate } from "../../output/paging";
import { type Span, styled, table } from "../../output/style";

interface Filters {
  type?: string;
  extension?: string;
  capability?: string;
}

function passes(summary: Summary, { type, extension, capability }: Filters): boolean {
  if (type && summary.type.toLowerCase() !== type) return false;
  return !(extension || capability) || findExtension(summary.extensions, extension, capability) !== undefined;
}

/** It describes the extension that was asked for, or else that of Vix Note. */
function item({ id, version, type, description, extensions }: Summary, registry: string, filters: Filters): object {
  const asked = filters.extension ?? (filters.capability ? undefined : "note");
  const { name = "", capabilities = [], cellTypes = [] } = findExtension(extensions, asked, filters.capability) ?? {};
  return { capabilities, cellTypes, description, extension: name, id, registry, type, version };
}

function nothingFound(registry: RegistryView, query: string, filters: Filters): string {
  const flags = Object.entries(filters).flatMap(([name, value]) => (value ? `--${name} ${shellWord(value)}` : []));
  if (flags.length > 0) return `No package matches ${[...(query ? [quote(query)] : []), ...flags].join(" ")}.`;
  const names = registry.summaries().map(({ id }) => splitId(id).name);
  const guess = closest(query.toLowerCase(), names);
  return `No package matches ${quote(query)}.${guess ? ` Did you mean ${guess}?` : ""}`;
}

/** A registry that cannot be read is named, and its namespaces are left out. */
async function openView(context: Context): Promise<RegistryView> {
  const view = await new LazyIndex(await withNearbyBindings(context)).asItIs();
  const faults = view.members.flatMap(({ failure }) => failure?.diagnostics ?? []);
  if (view.members.every(({ failure }) => failure)) throw new Failure(faults);
  context.report.addAll(withLevel("warning", faults));
  return view;
}

/** What the other columns, and the gaps between them, leave of a line. */
function descriptionWidth(items: readonly Summary[], origin: (id: string) => string[]): number {
  const used =
    Math.max(0, ...items.flatMap(({ id }) => origin(id)).map((name) => name.length + 2)) +
    Math.max(...items.map(({ id }) => id.length)) +
    Math.max(...items.map(({ version }) => version.length)) +
    5;
  return Math.max(30, (isatty(1) ? process.stdout.columns : 200) - used);
}

export default command({
  summary: "Search the local index",
  args: {
    words: {
      type: "positional",
      required: false,
      description: "Words to find in ids, keywords and descriptions, in any order",
    },
    type: { type: "string", valueHint: "TYPE", description: "Only this type, such as header-only" },
    extension: { type: "string", valueHint: "NAME", description: "Only extensions of this program, such as note" },
    capability: { type: "string", valueHint: "NAME", description: "Only extensions with this capability" },
    ...PAGE_FLAGS,
  },
  variadic: true,
  examples: [
    ["search json parser", "The best matches first"],
    ["search http --type header-only --limit 5", "Narrow it down"],
    ["search --extension note --capability kernel", "Kernels for Vix Note"],
  ],
  async run(context, args) {
    const query = args._.join(" ");
    const [type, extension, capability] = [args.type, args.extension, args.capability].map(
      (value) => value?.toLowerCase() || undefined,
    );
    const filters = { type, extension, capability };
    const registry = await openView(context);
    const mentioned = [...searchWords(query), ...[extension, capability].flatMap((name) => name ?? [])];
    const candidates = registry.summaries(mentioned).filter((summary) => passes(summary, filters));
    const page = paginate(search(candidates, query), args);
    const json = { ...page, items: page.items.map((one) => item(one, registry.registryOf(one.id), filters)), query };
    if (page.total === 0) return { json, lines: [nothingFound(registry, query, filters)] };
    const origin = (id: string): string[] => (registry.hasSeveral ? [registry.registryOf(id)] : []);
    const room = descriptionWidth(page.items, origin);
    const row = ({ id, version, description, deprecated }: Summary): Span[] => {
      return [
        styled("cyan", id),
        version,
        ...origin(id),
        styled("dim", truncate(`${deprecated ? "(deprecated) " : ""}${description}`, room)),
      ];
    };
    return { json, lines: [...table(page.items.map(row)), ...pageFooter(page)] };
  },
});
