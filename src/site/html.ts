import { UNPRINTABLE } from "../core/text/text";

/** Markup that is known to be safe, because `html` made it. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join("");
  if (content === false || content === undefined) return "";
  return Bun.escapeHTML(`${content}`.replace(UNPRINTABLE, (found) => (found === "\n" ? found : " ")));
}

/** A template in which every value is text, unless it is `Html` itself. */
export function html(strings: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(strings.reduce((markup, text, at) => markup + render(values[at - 1]) + text));
}

/** The address, if it is one that a page may link to. */
export function webAddress(text: string | undefined): URL | undefined {
  const url = URL.parse(text ?? "");
  return url && /^https?:$/.test(url.protocol) && !url.username && !url.password ? url : undefined;
}

export const EXTERNAL_LINK = "nofollow noopener ugc";

export function externalLink(address: string | undefined, label: Content): Html | undefined {
  const url = webAddress(address);
  return url && html`<a href="${url.href}" rel="${EXTERNAL_LINK}">${label}</a>`;
}
