import { compareText, count } from "../../core/text/text";
import { html } from "../html";
import { type Listing, namespacePath, type Site, slugForCommands } from "../model";
import { cards, dateElement, layout, listOf, section } from "./layout";

const FEATURED = 6;

export function homePage(site: Site): string {
  const root = "./";
  const slug = slugForCommands(site);
  const all = [...site.packages.values()];
  const current = all.filter(({ deprecated, version }) => !deprecated && version);
  const users = ({ id }: Listing): number => site.dependents.get(id)?.length ?? 0;
  const top = (score: (listing: Listing) => number): Listing[] =>
    current
      .filter((one) => score(one) > 0)
      .sort((a, b) => score(b) - score(a))
      .slice(0, FEATURED);
  const recent = top(({ updatedAt = "" }) => Date.parse(updatedAt));
  const used = top(users);
  // A handful of dependents says little, so a young registry shows its most active packages instead.
  const notable =
    used.length >= FEATURED / 2
      ? section(
          "notable",
          "Most depended on",
          cards(root, used, (one) => count(users(one), "dependent")),
        )
      : section(
          "notable",
          "Most releases",
          cards(
            root,
            top(({ releases }) => releases),
            ({ releases }) => count(releases, "release"),
          ),
        );
  const namespaces = [...site.namespaces]
    .sort(([a, ofA], [b, ofB]) => ofB.length - ofA.length || compareText(a, b))
    .map(
      ([name, members]) =>
        html`<a href="${namespacePath(name)}">${name} <span class="muted">${members.length}</span></a>`,
    );
  const totals = [
    count(all.length, "package"),
    count(
      all.reduce((sum, { releases }) => sum + releases, 0),
      "version",
    ),
    count(site.namespaces.size, "namespace"),
  ];
  return layout(site, {
    root,
    description: site.meta.description ?? "C++ packages for Vix.",
    hero: html`<h1>C++ packages, <span>pinned to the commit</span></h1><p>${totals.join(" · ")}</p>`,
    body: [
      section(
        "recent",
        "Recently updated",
        cards(root, recent, ({ updatedAt = "" }) => dateElement(updatedAt)),
      ),
      notable,
      section("namespaces", "Namespaces", listOf("chips large", namespaces)),
      section(
        "publish",
        "Publish your own",
        html`<p>Push a version tag, and run one command in your package's repository.</p><pre><code>vix-publish 0.1.0${slug && ` --registry ${slug}`}</code></pre>`,
      ),
    ],
  });
}

export function namespacePage(site: Site, namespace: string, members: readonly Listing[]): string {
  const root = "../../";
  const size = count(members.length, "package");
  const list = cards(root, members, ({ type, license }) => [type, license].filter(Boolean).join(" · "));
  return layout(site, {
    root,
    title: namespace,
    description: `${size} in ${namespace}.`,
    body: html`<div class="heading"><h1>${namespace}</h1><p class="lead">${size}</p></div>${list}`,
  });
}
