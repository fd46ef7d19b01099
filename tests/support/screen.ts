const ESCAPE = "\x1b";
const CODE_OR_CHARACTER = new RegExp(`${ESCAPE}\\[([\\d;?]*)([A-Za-z])|[^\\r]`, "gu");

/** The lines that are left on a terminal, with their colours. It obeys what the live display sends: move, and erase. */
export function colouredScreen(raw) {
  const lines = [""];
  let row = 0;
  for (const [text, count, command] of raw.matchAll(CODE_OR_CHARACTER)) {
    if (command === "A") row -= Number(count || 1);
    else if (command === "B") row += Number(count || 1);
    else if (command === "K" && count === "2") lines[row] = "";
    else if (text === "\n") lines[++row] ??= "";
    else if (!command || command === "m") lines[row] += text;
  }
  return lines.join("\n").trimEnd();
}
