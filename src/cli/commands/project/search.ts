import { isatty } from "node:tty";
import type { Summary } from "../../../core/entry/catalog";
import { search, searchWords } from "../../../core/entry/search";
import { splitId } from "../../../core/formats/id";
import { isObject } from "../../../core/json/json";
import { closest, quote, truncate } from "../../../core/text/text";
import { openIndex } from "../../../registry/local/open";
import { command } from "../../command";
import { PAGE_FLAGS, pageFooter, paginate } from "../../output/paging";
import { type Span, styled, table } from "../../output/style";

function namesIn(list: unknown): unknown[] {
  return Array.isArray(list) ? list.map((one) => (isObject(one) ? one.id : one)) : [];
}

function item({ id, version, type, description, note }: Summary): object {
  const { capabilities, cellTypes } = isObject(note) ? note : {};
  return {
    capabilities: namesIn(capabilities),
    cellTypes: namesIn(cellTypes),
    description,
    extension: note ? "note" : "",
    id,
    type,
    version,
  };
}

export default command({
  summary: "Search the local index",
  args: {
    words: {
      type: "positional",
      required: false,
      description: "In any order; matched in ids, keywords and descriptions",
    },
    type: { type: "string", valueHint: "TYPE", description: "Only this type, such as header-only" },
    ...PAGE_FLAGS,
  },
  variadic: true,
  examples: [
    ["search json parser", "The best matches first"],
    ["search http --type header-only --limit 5", "Narrow it down"],
  ],
  async run(context, args) {
    const query = args._.join(" ");
    const [registry, wanted] = [await openIndex(context), args.type];
    const candidates = registry.summaries(searchWords(query)).filter(({ type }) => !wanted || type === wanted);
    const page = paginate(search(candidates, query), args);
    const json = { ...page, items: page.items.map(item), query };
    if (page.total === 0) {
      const guess = closest(
        query.toLowerCase(),
        registry.summaries().map(({ id }) => splitId(id).name),
      );
      return { json, lines: [`No package matches ${quote(query)}.${guess ? ` Did you mean ${guess}?` : ""}`] };
    }
    const used =
      Math.max(...page.items.map(({ id }) => id.length)) +
      Math.max(...page.items.map(({ version }) => version.length)) +
      5;
    const room = Math.max(30, (isatty(1) ? process.stdout.columns : 200) - used);
    const row = ({ id, version, description, deprecated }: Summary): Span[] => {
      return [
        styled("cyan", id),
        version,
        styled("dim", truncate(`${deprecated ? "(deprecated) " : ""}${description}`, room)),
      ];
    };
    return { json, lines: [...table(page.items.map(row)), ...pageFooter(page)] };
  },
});
