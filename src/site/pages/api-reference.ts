import type { ApiDocument, DocumentHeader, DocumentSymbol } from "../../core/formats/api-document";
import { count } from "../../core/text/text";
import { type Content, type Html, html } from "../html";

/** A doc comment as paragraphs of text, with Doxygen's commands set apart. */
function comment(text: string): Content {
  return text
    .replace(/^[@\\]brief +/, "")
    .split(/\n\s*\n|\n(?=[@\\](?:t?param|returns?|throws?|note|see|warning)\b)/)
    .filter((paragraph) => paragraph.trim())
    .map((paragraph) => {
      const [, command, rest = ""] = /^[@\\](t?param|returns?|throws?|note|see|warning)\b(.*)/s.exec(paragraph) ?? [];
      return command ? html`<p class="command"><b>${command}</b>${rest}</p>` : html`<p>${paragraph}</p>`;
    });
}

function signatureOf({ qualifiedName, signature, kind }: DocumentSymbol): Content {
  const name = qualifiedName.replace(/.*::/, "");
  const call = kind === "function" ? signature.indexOf(`${name}(`) : -1;
  const at = call >= 0 ? call : signature.indexOf(` ${name}`) + 1;
  return signature.startsWith(name, at)
    ? [signature.slice(0, at), html`<b>${name}</b>`, signature.slice(at + name.length)]
    : signature;
}

function headerBlock({ path, symbols }: DocumentHeader, isOpen: boolean): Html {
  const types = new Set(
    symbols.flatMap(({ kind, qualifiedName }) => (/^(class|struct|union|enum)/.test(kind) ? qualifiedName : [])),
  );
  const items = symbols.map((symbol) => {
    const isMember = types.has(symbol.qualifiedName.replace(/::[^:]*$/, "")) && symbol.qualifiedName.includes("::");
    const title = !isMember && html`<h3><span class="kind">${symbol.kind}</span> ${symbol.qualifiedName}</h3>`;
    return html`<li${isMember && html` class="member"`}>${title}<code>${signatureOf(symbol)}</code>${comment(symbol.documentation)}</li>\n`;
  });
  return html`<details${isOpen && html` open`}><summary><code>${path}</code> <span class="muted">${count(symbols.length, "symbol")}</span></summary><ul class="symbols">${items}</ul></details>`;
}

const OPEN_UP_TO = 60;

export function apiReference({ headers }: ApiDocument): Html[] {
  const shown = headers
    .map((header) => ({
      ...header,
      symbols: header.symbols.filter(({ kind, documentation }) => kind !== "namespace" || documentation),
    }))
    .filter(({ symbols }) => symbols.length > 0);
  const isShort = shown.flatMap(({ symbols }) => symbols).length <= OPEN_UP_TO;
  return shown.map((header, at) => headerBlock(header, isShort || at === 0));
}
