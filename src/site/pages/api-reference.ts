import {
  type ApiDocument,
  type DocumentHeader,
  type DocumentSymbol,
  MAX_NAME_LENGTH,
} from "../../core/formats/api-document";
import { inFolder } from "../../core/text/paths";
import { count, truncate } from "../../core/text/text";
import { type Content, externalLink, type Html, html } from "../html";

const DOXYGEN_COMMAND = /t?param|returns?|throws?|note|see|warning/.source;
const PARAGRAPH_BREAK = new RegExp(`\\n\\s*\\n|\\n(?=[@\\\\](?:${DOXYGEN_COMMAND})\\b)`);
const COMMAND_PARAGRAPH = new RegExp(`^[@\\\\](${DOXYGEN_COMMAND})\\b(.*)`, "s");

/** A doc comment as paragraphs of text, with Doxygen's commands set apart. */
function comment(text: string): Content {
  return text
    .replace(/^[@\\]brief +/, "")
    .split(PARAGRAPH_BREAK)
    .filter((paragraph) => paragraph.trim())
    .map((paragraph) => {
      const [, command, rest = ""] = COMMAND_PARAGRAPH.exec(paragraph) ?? [];
      return command ? html`<p class="command"><b>${command}</b>${rest}</p>` : html`<p>${paragraph}</p>`;
    });
}

/** Finding a name in a signature can take the product of their lengths. */
const MAX_BOLD_NAME_LENGTH = 100;

function signatureOf({ qualifiedName, signature, kind }: DocumentSymbol): Content {
  const name = qualifiedName.split("::").at(-1) ?? "";
  if (name.length > MAX_BOLD_NAME_LENGTH) return signature;
  const call = kind === "function" ? signature.indexOf(`${name}(`) : -1;
  const at = call >= 0 ? call : signature.indexOf(` ${name}`) + 1;
  return signature.startsWith(name, at)
    ? [signature.slice(0, at), html`<b>${name}</b>`, signature.slice(at + name.length)]
    : signature;
}

/** The address of a file in the package's repository, if it has one. */
type SourceAddress = (path: string) => string | undefined;

interface HeaderBlockOptions {
  isOpen: boolean;
  address?: string;
  /** The id for a name, the first time that it is asked for. */
  anchor(qualifiedName: string): Content;
}

function headerBlock({ path, symbols }: DocumentHeader, { isOpen, address, anchor }: HeaderBlockOptions): Html {
  const types = new Set(
    symbols.flatMap(({ kind, qualifiedName }) => (/^(class|struct|union|enum)/.test(kind) ? qualifiedName : [])),
  );
  const items = symbols.map((symbol) => {
    const isMember = types.has(symbol.qualifiedName.replace(/::[^:]*$/, "")) && symbol.qualifiedName.includes("::");
    const title = !isMember && html`<h3><span class="kind">${symbol.kind}</span> ${symbol.qualifiedName}</h3>`;
    const source = address && html`<span class="source">${externalLink(`${address}#L${symbol.line}`, "source")}</span>`;
    return html`<li${isMember && html` class="member"`}${anchor(symbol.qualifiedName)}>${title}${source}<code>${signatureOf(symbol)}</code>${comment(symbol.documentation)}</li>\n`;
  });
  return html`<details${isOpen && html` open`}><summary><code>${path}</code> <span class="muted">${count(symbols.length, "symbol")}</span></summary><ul class="symbols">${items}</ul></details>`;
}

const OPEN_UP_TO = 60;

export function apiReference({ headers }: ApiDocument, addressOf?: SourceAddress): Html[] {
  const shown = headers
    .map((header) => ({
      ...header,
      symbols: header.symbols
        .filter(({ kind, documentation }) => kind !== "namespace" || documentation)
        .map((symbol) => ({ ...symbol, qualifiedName: truncate(symbol.qualifiedName, MAX_NAME_LENGTH) })),
    }))
    .filter(({ symbols }) => symbols.length > 0);
  const isShort = shown.flatMap(({ symbols }) => symbols).length <= OPEN_UP_TO;
  const named = new Set<string>();
  const anchor = (name: string): Content =>
    /^[\w:]+$/.test(name) && !named.has(name) && named.add(name) && html` id="api-${name}"`;
  return shown.map((header, at) => {
    const address = addressOf?.(inFolder(header.includeRoot, header.path));
    return headerBlock(header, { isOpen: isShort || at === 0, address, anchor });
  });
}
