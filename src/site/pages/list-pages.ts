import { compareText, count } from "../../core/text/text";
import { type Content, html } from "../html";
import { type Listing, namespacePath, type Site, slugForCommands } from "../model";
import { cards, dateElement, layout, listOf, section } from "./layout";

const FEATURED = 6;

const HOME_ROOT = "./";

/** The released, current packages with the highest score above zero. */
function featured(site: Site, score: (listing: Listing) => number): Listing[] {
  return [...site.packages.values()]
    .filter((listing) => !listing.deprecated && listing.version && score(listing) > 0)
    .sort((a, b) => score(b) - score(a))
    .slice(0, FEATURED);
}

function recentSection(site: Site): Content {
  const recent = featured(site, ({ updatedAt = "" }) => Date.parse(updatedAt));
  const list = cards(HOME_ROOT, recent, ({ updatedAt = "" }) => dateElement(updatedAt));
  return section("recent", "Recently updated", list);
}

/** A handful of dependents says little, so a young registry shows its most active packages instead. */
function notableSection(site: Site): Content {
  const dependents = ({ id }: Listing): number => site.dependents.get(id)?.length ?? 0;
  const used = featured(site, dependents);
  if (used.length >= FEATURED / 2) {
    const list = cards(HOME_ROOT, used, (one) => count(dependents(one), "dependent"));
    return section("notable", "Most depended on", list);
  }
  const active = featured(site, ({ releases }) => releases);
  const list = cards(HOME_ROOT, active, ({ releases }) => count(releases, "release"));
  return section("notable", "Most releases", list);
}

function namespacesSection({ namespaces }: Site): Content {
  const largestFirst = [...namespaces].sort(([a, ofA], [b, ofB]) => ofB.length - ofA.length || compareText(a, b));
  const links = largestFirst.map(
    ([name, members]) =>
      html`<a href="${namespacePath(name)}">${name} <span class="muted">${members.length}</span></a>`,
  );
  return section("namespaces", "Namespaces", listOf("chips large", links));
}

function publishSection(site: Site): Content {
  const slug = slugForCommands(site);
  return section(
    "publish",
    "Publish your own",
    html`<p>Push a version tag, and run one command in your package's repository.</p><pre><code>vix-publish 0.1.0${slug && ` --registry ${slug}`}</code></pre>`,
  );
}

function totals({ packages, namespaces }: Site): string {
  const versions = packages.values().reduce((sum, { releases }) => sum + releases, 0);
  return [count(packages.size, "package"), count(versions, "version"), count(namespaces.size, "namespace")].join(" · ");
}

export function homePage(site: Site): string {
  return layout(site, {
    root: HOME_ROOT,
    description: site.meta.description ?? "C++ packages for Vix.",
    hero: html`<h1>C++ packages, <span>pinned to the commit</span></h1><p>${totals(site)}</p>`,
    body: [recentSection(site), notableSection(site), namespacesSection(site), publishSection(site)],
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
