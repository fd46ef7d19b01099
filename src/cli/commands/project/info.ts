import { type Entry, latestVersion } from "../../../core/entry/entry";
import { dependenciesOf, maintainerNames, otherDependenciesOf } from "../../../core/entry/facts";
import { versionsIn } from "../../../core/entry/versions-in";
import { shortCommit } from "../../../core/formats/commit";
import { listSome } from "../../../core/text/text";
import { withNearbyBindings } from "../../../project/manifests/nearby-bindings";
import { LazyIndex } from "../../../registry/local/open";
import { failMissing } from "../../../registry/view/missing";
import { command } from "../../command";
import { specWord } from "../../flags/retype";
import { specArgs } from "../../flags/spec-args";
import { type Span, styled, table } from "../../output/style";

function facts(entry: Entry, registry: string | undefined): Span[][] {
  const { git, system } = otherDependenciesOf(entry);
  const rows: [string, string | undefined][] = [
    ["Deprecated", entry.deprecated ? (entry.deprecationMessage ?? "yes") : undefined],
    ["Moved to", entry.movedTo],
    ["Moved from", entry.migratedFrom],
    ["Type", entry.type],
    ["Licence", entry.license],
    ["Registry", registry],
    ["Repository", entry.repo.url],
    ["Documentation", entry.documentation],
    ["Maintainers", maintainerNames(entry).join(", ")],
    ["Keywords", entry.keywords?.join(", ")],
    ["Standard", entry.constraints?.minCppStandard],
    ["Platforms", entry.constraints?.platforms?.join(", ")],
    [
      "Dependencies",
      dependenciesOf(entry)
        .map(({ id, range }) => `${id}@${range}`)
        .join(", "),
    ],
    [
      "Git libraries",
      git.map(({ name, url, tag, commit }) => `${name} ${tag || shortCommit(commit)} (${url})`).join(", "),
    ],
    ["From the system", listSome(system, 20)],
    ["Headers", listSome(entry.exports?.headers ?? [], 3)],
  ];
  return rows.flatMap(([name, value]) => (value ? [[styled("dim", name), value]] : []));
}

function versionRows({ versions }: Entry, shown: readonly string[]): Span[][] {
  return shown.map((version) => {
    const { commit = "", yanked, notes = "" } = versions[version] ?? {};
    return [version, styled("dim", shortCommit(commit)), yanked ? styled("red", `yanked ${notes}`.trim()) : notes];
  });
}

export default command({
  summary: "Show a package and its versions",
  args: {
    id: {
      type: "positional",
      required: true,
      description: "NAMESPACE/NAME. With @RANGE, list only the versions in it",
    },
  },
  examples: [["info cnerium/app", "Its entry, with every version"]],
  async run(context, args) {
    const [{ id, range } = { id: "" }] = await specArgs(context, [args.id]);
    const corrected = (meant: string): string => `vix-publish info ${specWord({ id: meant, range })}`;
    const index = new LazyIndex(await withNearbyBindings(context));
    const { view, entry, versions } = await index.retryIfStale(async () => {
      const view = await index.open([id]);
      const entry = view.document(id)?.value ?? failMissing(view, id, { commandWith: corrected });
      return { view, entry, versions: versionsIn(entry, range) };
    });
    const registry = view.registryOf(id);
    const latest = latestVersion(entry);
    return {
      json: { id, latest: latest ?? null, registry, entry, ...(range && { versions }) },
      lines: [
        [styled("bold", id), ` ${latest ?? ""}`],
        entry.description,
        "",
        ...table(facts(entry, view.hasSeveral ? registry : undefined)),
        "",
        styled("bold", range ? `Versions in ${range}` : "Versions"),
        ...table(versionRows(entry, versions), "  "),
      ],
    };
  },
});
