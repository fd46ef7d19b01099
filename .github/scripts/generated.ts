import { CODES } from "../../src/core/diagnostics/codes";
import { schemaFiles } from "../../src/core/formats/json-schema";
import { commandsPage } from "./commands-page";

const INTRODUCTION = `# Diagnostic codes

<!-- Generated from src/core/diagnostics/codes.ts by \`npm run generate\`. -->

Every problem has a stable code, a message, a hint, and a place where it has one. With \`--json\` they are listed under
\`diagnostics\`, as \`{level, code, message, hint, file, line, column, path}\`.

| Level | Shown as | Exit status |
|---|---|---|
| \`error\` | error | 1, or 2 for \`usage\` |
| \`review\` | waiting | 3: a person has to act or decide |
| \`warning\` | warning | 0, or 1 under \`--strict\` |

A code's level can depend on the command: a moved tag stops a new version, but only warns of an old one.
`;

function diagnosticsPage(): string {
  const sections = Object.entries(CODES).map(([topic, codes]) => {
    const rows = Object.entries(codes).map(([code, meaning]) => `| \`${code}\` | ${meaning} |`);
    return [`## ${topic}`, "", "| Code | Meaning |", "|---|---|", ...rows, ""].join("\n");
  });
  return [INTRODUCTION, ...sections].join("\n");
}

/** The committed files that are made from the source, by path. */
export async function generatedFiles(): Promise<Map<string, string>> {
  return new Map([
    ...schemaFiles(),
    ["docs/diagnostics.md", diagnosticsPage()],
    ["docs/commands.md", await commandsPage()],
  ]);
}
