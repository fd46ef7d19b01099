import { splitId } from "../../core/formats/id";
import { truncate } from "../../core/text/text";
import { type Content, externalLink, type Html, html } from "../html";
import { FEED_PATH, type Listing, packagePath, type Site, SYMBOLS_PATH } from "../model";

interface Page {
  /** The way up to the site's root. Every link is relative, so the site works under any path. */
  root: string;
  title?: string;
  description: string;
  /** Makes the page's head large, with the search under it. */
  hero?: Content;
  body: Content;
}

const CONTENT_SECURITY_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'self'";

export function layout({ meta, slug, sources }: Site, { root, title, description, hero, body }: Page): string {
  const search = html`<form class="search" role="search" action="${root}"${sources.size > 0 && html` data-symbols="${SYMBOLS_PATH}"`}>
<input type="search" name="q" aria-label="Search packages" placeholder="Search packages${sources.size > 0 && " and symbols"}" autocomplete="off" autocapitalize="off" spellcheck="false"><kbd aria-hidden="true">/</kbd>
</form>`;
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${CONTENT_SECURITY_POLICY}">
<meta name="description" content="${truncate(description, 200)}">
<title>${title && `${title} · `}${meta.name}</title>
<link rel="icon" href="${root}assets/icon.svg">
<link rel="stylesheet" href="${root}assets/site.css">
<script type="module" src="${root}assets/site.js"></script>
</head>
<body>
<a class="skip" href="#main">Skip to content</a>
<header${hero ? html` class="hero"` : ""}>
<div class="bar wide"><a class="brand" href="${root}"><img src="${root}assets/icon.svg" alt="" width="28" height="28">${meta.name}</a>${!hero && search}</div>
${hero ? html`<div class="wide pitch">${hero}${search}</div>` : ""}
</header>
<main id="main" class="wide">
<p id="status" role="status"></p>
<ul id="results" class="cards" hidden></ul>
<div id="content">${body}</div>
</main>
<footer><div class="wide"><span>${meta.name}</span><nav aria-label="Registry">${externalLink(slug ? `https://github.com/${slug}` : meta.homepage, "Source")}<a href="${root}${FEED_PATH}">Index as JSON</a></nav></div></footer>
</body>
</html>
`.markup;
}

/** Nothing at all where there is no content. */
export function section(id: string, title: Content, content: Content): Html | undefined {
  const isEmpty = Array.isArray(content) ? content.length === 0 : !content;
  return isEmpty
    ? undefined
    : html`<section aria-labelledby="${id}"><h2 id="${id}">${title}</h2>${content}</section>\n`;
}

export function listOf(style: string, items: readonly Content[]): Html | undefined {
  return items.length > 0 ? html`<ul class="${style}">${items.map((item) => html`<li>${item}</li>`)}</ul>` : undefined;
}

export function dateElement(time: string): Html {
  return html`<time datetime="${time}">${time.slice(0, 10)}</time>`;
}

export function cards(
  root: string,
  listings: readonly Listing[],
  note: (listing: Listing) => Content,
): Html | undefined {
  const card = (listing: Listing): Html => {
    const { id, version, description, deprecated } = listing;
    const { namespace, name } = splitId(id);
    return html`<a href="${root}${packagePath(id)}"><span class="name"><span class="muted">${namespace}/</span>${name}</span><span class="version">${version}</span><span class="about">${truncate(description, 200)}</span><span class="note">${deprecated ? "Deprecated" : note(listing)}</span></a>`;
  };
  return listOf("cards", listings.map(card));
}
