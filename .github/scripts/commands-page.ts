// docs/commands.md: the same descriptions as in the help, laid out as Markdown.

import { slug } from "github-slugger";
import { type CommandDescription, describeGroups, GLOBAL_FLAG_ROWS, type Row } from "../../src/cli/flags/describe";

const INTRODUCTION = `# Commands

<!-- Generated from the definitions in src/cli/commands by \`npm run generate\`. -->

Every command, with its arguments and flags. \`vix-publish COMMAND --help\` prints the same. See also
[settings and exit status](settings.md), [JSON output](json.md) and [diagnostic codes](diagnostics.md).`;

const GLOBAL_FLAGS_TEXT = `They go before or after the command. An unknown flag is a usage error, so a typo such as \`--dryrun\` never publishes.
[Settings](settings.md#common-flags) has the details.`;

/** Where the manual explains each command. */
const MANUAL: Record<string, string> = {
  release: "[Releasing](releasing.md#release)",
  check: "[Checking a package](releasing.md#check)",
  publish: "[Publishing](publishing.md)",
  diff: "[The API of a release](api.md)",
  yank: "[Yanking](publishing.md#yanking)",
  "registry init": "[Starting a package](init.md)",
  add: "[Using packages](packages.md), [git dependencies](vix-app.md#git-dependencies) and [exporting a git library](packages.md#git-libraries-and-system-dependencies)",
  install: "[Using packages](packages.md)",
  update: "[Using packages](packages.md)",
  remove: "[Using packages](packages.md)",
  vendor: "[Vendoring](vendoring.md)",
  patch: "[Patching a dependency](patches.md)",
  outdated: "[Using packages](packages.md)",
  list: "[Using packages](packages.md)",
  why: "[Using packages](packages.md)",
  search: "[The local index](settings.md#the-local-index) and [Note extensions](publishing.md#note-extensions)",
  info: "[The local index](settings.md#the-local-index)",
  "registry sync": "[The local index](settings.md#the-local-index)",
  "registry path": "[See where a package is from](registries.md#see-where-a-package-is-from)",
  "store path": "[The store](store.md)",
  "store gc": "[The store](store.md)",
  "registry create": "[Running a registry](registry.md)",
  "registry validate": "[Validating a registry](registry.md#validating-a-registry)",
  "registry review": "[The gate](gate.md)",
  "registry index": "[The tag indexer](registry.md#the-tag-indexer)",
  "registry site": "[The website](website.md)",
  completions: "[Completions](install.md#completions)",
};

function code(text: string): string {
  return `\`${text}\``;
}

function codeBlock(language: string, lines: string[]): string {
  return [`\`\`\`${language}`, ...lines, "```"].join("\n");
}

/** Plain text as Markdown, with the flags that it mentions set as code. */
function prose(text: string): string {
  return text.replace(/[|*<[]/g, "\\$&").replace(/--[a-z][a-z-]*/g, code);
}

function table(headings: Row, rows: Row[]): string {
  const line = (cells: Row): string => `| ${cells.join(" | ")} |`;
  return [line(headings), "|---|---|", ...rows.map(line)].join("\n");
}

/** No block at all where there are no rows. */
function termTable(heading: string, rows: Row[]): string[] {
  const cells = rows.map(([term, meaning]): Row => [code(term), prose(meaning)]);
  return rows.length > 0 ? [table([heading, "Meaning"], cells)] : [];
}

function indexTable(group: string, commands: CommandDescription[]): string {
  const rows = commands.map(({ name, summary }): Row => [`[${code(name)}](#${slug(name)})`, prose(summary)]);
  return table([group, "What it does"], rows);
}

function commandSection(command: CommandDescription): string[] {
  const { name, summary, usage, aliases, positionals, flags, examples } = command;
  const links = MANUAL[name];
  if (!links) throw new Error(`Add the page that explains "${name}" to MANUAL in ${import.meta.path}.`);
  const exampleLines = examples.flatMap(([line, purpose]) => [`# ${purpose}`, `vix-publish ${line}`]);
  return [
    `## ${name}`,
    `${prose(summary)}. See ${links}.`,
    codeBlock("text", [usage]),
    ...(aliases.length > 0 ? [`${aliases.length > 1 ? "Aliases" : "Alias"}: ${aliases.map(code).join(", ")}`] : []),
    ...termTable("Argument", positionals),
    ...termTable("Flag", flags),
    codeBlock("sh", exampleLines),
  ];
}

export async function commandsPage(): Promise<string> {
  const groups = await describeGroups();
  const blocks = [
    INTRODUCTION,
    ...[...groups].map(([group, commands]) => indexTable(group, commands)),
    "## Flags of every command",
    GLOBAL_FLAGS_TEXT,
    ...termTable("Flag", GLOBAL_FLAG_ROWS),
    ...[...groups.values()].flat().flatMap(commandSection),
  ];
  return `${blocks.join("\n\n")}\n`;
}
