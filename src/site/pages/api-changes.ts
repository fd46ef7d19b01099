import { count, truncate } from "../../core/text/text";
import { type ApiChange, breaksFirst } from "../../cpp/api/compare/compare";
import { type Html, html } from "../html";
import { listOf } from "./layout";

const MAX_SHOWN = 200;
const OPEN_UP_TO = 12;
const MAX_SIGNATURE_LENGTH = 500;

function row({ change, name, before, after, breaks }: ApiChange): Html {
  const signatures = [
    before && html`<del>${truncate(before, MAX_SIGNATURE_LENGTH)}</del>`,
    after && html`<ins>${truncate(after, MAX_SIGNATURE_LENGTH)}</ins>`,
  ];
  const shown = signatures.map((signature) => signature && html`<p><code>${signature}</code></p>`);
  return html`<span class="tag${breaks && " danger"}">${change}</span><b>${name}</b>${breaks && html`<span class="end">may break: ${breaks}</span>`}${shown}`;
}

/** Breaks come first. `isComplete` is false where a header could be read only in part. */
export function apiChanges(changes: readonly ApiChange[], isComplete: boolean): Html {
  const caveat = !isComplete && " Some headers could be read only in part.";
  if (changes.length === 0) return html`<p class="muted">No public declaration was found to have changed.${caveat}</p>`;
  const breaking = changes.filter(({ breaks }) => breaks);
  const rows = breaksFirst(changes).slice(0, MAX_SHOWN).map(row);
  if (changes.length > rows.length) rows.push(html`and ${changes.length - rows.length} more`);
  const summary = `${count(changes.length, "change")}, ${breaking.length || "none"} of which may break code.`;
  return html`<details${changes.length <= OPEN_UP_TO && html` open`}><summary>${summary}${caveat}</summary>${listOf("rows", rows)}</details>`;
}
