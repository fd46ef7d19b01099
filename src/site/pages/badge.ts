import { html } from "../html";
import type { Listing } from "../model";

const LABEL_WIDTH = 30;
const CHARACTER_WIDTH = 6.6;

export function badge({ version, deprecated }: Listing): string {
  const release = version ? `v${version}` : "no release";
  const text = deprecated ? "deprecated" : release;
  const color = deprecated || !version ? "#6b7280" : "#047857";
  const length = Math.round(text.length * CHARACTER_WIDTH);
  const width = LABEL_WIDTH + length + 14;
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="20" role="img" aria-label="vix: ${text}"><rect width="${width}" height="20" rx="4" fill="${color}"/><path d="M4 0h${LABEL_WIDTH - 4}v20H4a4 4 0 0 1-4-4V4a4 4 0 0 1 4-4" fill="#27313b"/><g fill="#fff" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11"><text x="7" y="14">vix</text><text x="${LABEL_WIDTH + 7}" y="14" textLength="${length}">${text}</text></g></svg>
`.markup;
}
