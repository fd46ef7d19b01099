// What the pages gain with JavaScript: instant search and copy buttons. Text only ever goes in as text.
import { type Searchable, search, searchWords, symbolNamed } from "../../core/entry/search";

type Item = Searchable & { version: string };

const MAX_RESULTS = 60;
const root = new URL("..", import.meta.url);
const input = document.querySelector("input") as HTMLInputElement;
const [status, results, content] = ["status", "results", "content"].map((id) => document.getElementById(id)) as [
  HTMLElement,
  HTMLElement,
  HTMLElement,
];

let index: Promise<Item[] | undefined> | undefined;

const fetchJson = (path: string): Promise<unknown> => fetch(new URL(path, root)).then((response) => response.json());

/** The symbols are a large download, so the search starts without them. */
async function addSymbols(items: Item[], path: string): Promise<void> {
  const symbols = (await fetchJson(path).catch(() => ({}))) as Record<string, string>;
  for (const item of items) item.symbols = symbols[item.id];
  const focused = [...results.querySelectorAll("a")].find((link) => link === document.activeElement);
  await showResults();
  if (focused) [...results.querySelectorAll("a")].find(({ pathname }) => pathname === focused.pathname)?.focus();
}

function loadIndex(): Promise<Item[] | undefined> {
  index ??= (fetchJson("search.json") as Promise<Item[]>)
    .then((items) => {
      const path = input.form?.dataset.symbols;
      if (path) addSymbols(items, path);
      return items;
    })
    .catch(() => {
      index = undefined;
      return undefined;
    });
  return index;
}

function span(className: string, ...children: (Node | string)[]): HTMLElement {
  const element = Object.assign(document.createElement("span"), { className });
  element.append(...children);
  return element;
}

function card(item: Item): HTMLElement {
  const { id, version, description, deprecated } = item;
  // A word that the card shows needs no explaining.
  const unseen = searchWords(input.value).filter((word) => !`${id} ${description}`.toLowerCase().includes(word));
  const symbol = unseen.map((word) => symbolNamed(item, word)).find(Boolean);
  const [namespace, name = ""] = id.split("/");
  const link = Object.assign(document.createElement("a"), { href: new URL(`packages/${id}/`, root).href });
  link.append(span("name", span("muted", `${namespace}/`), name), span("version", version), span("about", description));
  if (deprecated) link.append(span("note", "Deprecated"));
  if (symbol) {
    link.append(span("note", `Declares ${symbol}`));
    link.hash = `api-${symbol}`;
  }
  const row = document.createElement("li");
  row.append(link);
  return row;
}

async function showResults(): Promise<void> {
  const items = input.value.trim() ? await loadIndex() : [];
  const query = input.value.trim();
  const found = query && items ? search(items, query) : [];
  const more = found.length > MAX_RESULTS ? `; showing the best ${MAX_RESULTS}` : "";
  const summary = `${found.length || "No"} ${found.length === 1 ? "package matches" : "packages match"} “${query}”${more}`;
  status.textContent = query && (items ? summary : "The search index could not be loaded. Type to try again.");
  results.replaceChildren(...found.slice(0, MAX_RESULTS).map(card));
  results.hidden = !query;
  content.hidden = Boolean(query);
}

/** The query is kept in the address, so that it can be shared and survives going back. */
function rememberQuery(): void {
  const url = new URL(location.href);
  url.search = input.value.trim() && `${new URLSearchParams({ q: input.value })}`;
  if (url.href !== location.href) history.replaceState(null, "", url);
}

input.addEventListener("focus", loadIndex);
input.addEventListener("input", () => {
  rememberQuery();
  showResults();
});
input.form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  await showResults();
  results.querySelector("a")?.click();
});

document.addEventListener("keydown", (event) => {
  const stops = [input, ...results.querySelectorAll("a")];
  const at = stops.indexOf(document.activeElement as HTMLAnchorElement);
  const step = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
  const next = event.key === "/" && at !== 0 ? input : step !== 0 && at >= 0 && stops[at + step];
  if (!next || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  next.focus();
});

for (const button of document.querySelectorAll<HTMLButtonElement>(".copy button")) {
  const code = button.previousElementSibling as HTMLElement;
  button.setAttribute("aria-live", "polite");
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent ?? "");
      button.textContent = "Copied";
    } catch {
      // A page on plain HTTP has no clipboard.
      getSelection()?.selectAllChildren(code);
      button.textContent = "Selected";
    }
    setTimeout(() => button.replaceChildren("Copy"), 1500);
  });
}

input.value ||= new URLSearchParams(location.search).get("q") ?? "";
showResults();
