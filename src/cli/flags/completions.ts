import type { ArgsDef } from "citty";
import { type CommandTable, flagsOf, GLOBAL_FLAGS, shortNameOf } from "../command";

export const SHELLS = ["bash", "zsh", "fish"] as const;

type Word = [text: string, description: string];

/** What may follow each start of a command line: nothing yet, a word such as `registry`, or a whole command. */
async function candidatesByStart({
  defaultName,
  families,
  listings,
  load,
}: CommandTable): Promise<Map<string, Word[]>> {
  const flags = (args: ArgsDef): Word[] =>
    flagsOf({ ...args, ...GLOBAL_FLAGS }).map(([name, { description = "" }]) => [`--${name}`, description]);
  const result = new Map<string, Word[]>([
    ["", [...families, ...flags((await load(defaultName)).args)]],
    ...Array.from(families.keys(), (family): [string, Word[]] => [family, flags({})]),
  ]);
  for (const [name, listing] of listings) {
    const { summary, args } = await load(name);
    const [last = "", family = ""] = name.split(" ").reverse();
    result.get(family)?.push([last, summary]);
    if (shortNameOf(name, listing)) result.get("")?.push([last, summary]);
    for (const spelling of [name, ...(listing.aliases ?? [])]) result.set(spelling, flags(args));
  }
  return result;
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

/** bash and zsh find the command in the same way: each word that extends a known start is part of it. */
function findStart(words: string, starts: string[]): string[] {
  return [
    '  local start="" word',
    `  for word in ${words}; do`,
    `    case "\${start:+$start }$word" in ${starts.filter(Boolean).map(quoted).join("|")}) start="\${start:+$start }$word" ;; esac`,
    "  done",
  ];
}

function bash(all: Map<string, Word[]>): string[] {
  return [
    "_vix_publish() {",
    ...findStart(`"\${COMP_WORDS[@]:1:COMP_CWORD-1}"`, [...all.keys()]),
    `  local offers current="\${COMP_WORDS[COMP_CWORD]}"`,
    '  case "$start" in',
    ...Array.from(
      all,
      ([start, words]) => `    ${quoted(start)}) offers=${quoted(words.map(([text]) => text).join(" "))} ;;`,
    ),
    "  esac",
    "  COMPREPLY=()",
    '  for word in $offers; do [[ $word == "$current"* && ($current == -* || $word != -*) ]] && COMPREPLY+=("$word"); done',
    "  return 0",
    "}",
    "complete -o default -F _vix_publish vix-publish",
  ];
}

function zsh(all: Map<string, Word[]>): string[] {
  return [
    "#compdef vix-publish",
    "_vix_publish() {",
    ...findStart(`"\${(@)words[2,CURRENT-1]}"`, [...all.keys()]),
    "  local -a offers",
    '  case "$start" in',
    ...Array.from(
      all,
      ([start, words]) => `    ${quoted(start)}) offers=(${words.map((word) => quoted(word.join(":"))).join(" ")}) ;;`,
    ),
    "  esac",
    `  [[ $PREFIX == -* ]] || offers=(\${offers:#-*})`,
    "  _describe vix-publish offers || _files",
    "}",
    `if [[ \${funcstack[1]} == _vix-publish ]]; then _vix_publish; else compdef _vix_publish vix-publish; fi`,
  ];
}

function fish(all: Map<string, Word[]>): string[] {
  const offer = (start: string, [text, description]: Word): string =>
    `complete -c vix-publish -n "__vix_publish_at ${quoted(start)}" ${text.startsWith("--") ? `-l ${text.slice(2)}` : `-f -a ${text}`} -d ${quoted(description)}`;
  return [
    "function __vix_publish_at",
    "  set -l start",
    "  for word in (commandline -opc)[2..]",
    `    contains -- (string join -- " " $start $word) ${[...all.keys()].filter(Boolean).map(quoted).join(" ")}; and set -a start $word`,
    "  end",
    '  test "$start" = "$argv[1]"',
    "end",
    ...[...all].flatMap(([start, words]) => words.map((word) => offer(start, word))),
  ];
}

/** Made from the commands' own definitions, so it cannot fall behind them. */
export async function completionScript(shell: (typeof SHELLS)[number], table: CommandTable): Promise<string[]> {
  return { bash, zsh, fish }[shell](await candidatesByStart(table));
}
