// Plays a Markdown page from top to bottom. tests/e2e/cli/transcripts/README.md has the format.

const FENCE = "```";
const FILE = `\`(?<path>[^\`\\n]+)\`:\\n\\n${FENCE}(?!console)\\w*\\n(?<content>.*?)^${FENCE}$`;
const CONSOLE = `^${FENCE}console\\n(?<transcript>.*?)^${FENCE}$`;
const EVENT = `^<!-- test: (?<event>[^\\n]+) -->$(?:\\n\\n(?<fence>${FENCE}+)text\\n(?<log>.*?)^\\k<fence>$)?`;
const PART = new RegExp([FILE, CONSOLE, EVENT].join("|"), "gmsd");

const statusLine = (status) => (status === 0 ? "" : `[exit status ${status}]\n`);

async function playTranscript(transcript, reader) {
  let played = "";
  for (const entry of transcript.split(/^\$ /m).slice(1)) {
    const [, line, expected = 0] = /^(.*?)\n.*?(?:\[exit status (\d+)\]\n)?$/s.exec(entry);
    const { status, output } = await reader.type(line);
    // Not even an update takes a new status, or it would write a broken flow into a guide.
    if (status !== Number(expected)) throw new Error(`$ ${line}\n${output}It exited ${status}, not ${expected}.`);
    played += `$ ${line}\n${output}${statusLine(status)}`;
  }
  return played;
}

/** Returns the page with the output of this run. `happen` carries out an event, and returns its log. */
export async function playPage(page, reader, happen) {
  let played = "";
  let copiedTo = 0;
  const replace = ([start, end], text) => {
    played += page.slice(copiedTo, start) + text;
    copiedTo = end;
  };
  for (const { groups, indices } of page.matchAll(PART)) {
    if (groups.path) reader.save(groups.path, groups.content);
    else if (groups.event) {
      const log = reader.shorten((await happen(groups.event)) ?? "");
      if (groups.log !== undefined) replace(indices.groups.log, log);
    } else replace(indices.groups.transcript, await playTranscript(groups.transcript, reader));
  }
  return played + page.slice(copiedTo);
}
