import { type Entry, latestVersion, versionBefore } from "../../core/entry/entry";
import { dependenciesOf, maintainerNames, otherDependenciesOf } from "../../core/entry/facts";
import { readApiDocument } from "../../core/formats/api-document";
import { BINDINGS_FIELD, bindingText } from "../../core/formats/bindings";
import { shortCommit } from "../../core/formats/commit";
import { entryPath, idOf, parseId, splitId } from "../../core/formats/id";
import { parseRepoUrl, type RepoUrl } from "../../core/formats/repo-url";
import { sortVersions } from "../../core/formats/version";
import { targetOf } from "../../cpp/usage/target-names";
import { DEFAULT_REGISTRY, githubRegistry } from "../../io/settings";
import { type Content, externalLink, Html, html, webAddress } from "../html";
import {
  badgePath,
  type Facts,
  isoTime,
  namespacePath,
  PARTS,
  packagePath,
  type Site,
  slugForCommands,
} from "../model";
import { apiReference } from "./api-reference";
import { dateElement, layout, listOf, section } from "./layout";

const ROOT = "../../../";
const NEWEST_VERSIONS = 5;
const MAX_DEPENDENTS = 100;
const PLATFORMS = new Map([
  ["linux", "Linux"],
  ["macos", "macOS"],
  ["windows", "Windows"],
]);

function packageLink(site: Site, id: string): Html {
  return site.packages.has(id) ? html`<a href="${ROOT}${packagePath(id)}">${id}</a>` : html`<span>${id}</span>`;
}

/** Links to the entry only if the upstream is the Vix Registry. Another may have it from an upstream of its own. */
function dependencyLink(site: Site, id: string): Html {
  const written = site.meta.policy?.upstream;
  if (!written || site.holds(splitId(id).namespace)) return packageLink(site, id);
  // A folder's path is of the machine that builds the site.
  const { slug, url } = githubRegistry(written.trim()) ?? {};
  const address = slug?.toLowerCase() === DEFAULT_REGISTRY ? `${url}/blob/HEAD/${entryPath(id)}` : url;
  return html`${externalLink(address, id) ?? html`<span>${id}</span>`}<span class="tag">${slug ?? "upstream"}</span>`;
}

function copyable(label: string, text: string): Html {
  return html`<div class="copy"><span class="label">${label}</span><code>${text}</code><button type="button" aria-label="Copy ${text}">Copy</button></div>`;
}

function usage(site: Site, entry: Entry, version: string): Content {
  const { meta, sources } = site;
  const id = idOf(entry);
  const hasGitLibraries = (sources.get(id)?.facts.others ?? otherDependenciesOf(entry)).git.length > 0;
  // vix would leave those out, and knows only one registry.
  const tool = hasGitLibraries || meta.policy?.upstream ? "vix-publish" : "vix";
  const spec = version.includes("-") ? `${id}@${version}` : id;
  const slug = slugForCommands(site);
  const isLibrary = sources.get(id)?.facts.type !== "executable";
  return html`<div class="usage">${[
    slug && copyable("vix.json", `"${BINDINGS_FIELD}": { ${bindingText(entry.namespace, slug)} }`),
    copyable("Shell", `${slug ? "vix-publish" : tool} add ${spec}`),
    slug && copyable("From here", `vix-publish add ${spec} --registry ${slug}`),
    isLibrary && [
      copyable("CMake", `include(.vix/vix_deps.cmake)\ntarget_link_libraries(app PRIVATE ${targetOf({ id })})`),
      // `vix build` would look the id up in the public registry.
      !slug && !meta.policy?.upstream && copyable("vix.app", `deps = ["${id}@^${version}"]`),
    ],
  ]}</div>`;
}

function versionRow(entry: Entry, repo: RepoUrl | undefined, version: string, latest: string | undefined): Html {
  const { commit = "", yanked, notes, publishedAt } = entry.versions[version] ?? {};
  const time = isoTime(publishedAt);
  const source = externalLink(repo?.slug && `${repo.url}/tree/${commit}`, shortCommit(commit)) ?? shortCommit(commit);
  const name = yanked
    ? html`<s>${version}</s><span class="tag danger">yanked</span>`
    : html`<b>${version}</b>${version === latest && html`<span class="tag">latest</span>`}`;
  return html`${name}<span class="end">${time && dateElement(time)}<code>${source}</code></span>${notes && html`<p>${notes}</p>`}`;
}

function versionList(entry: Entry, latest: string | undefined): Content {
  const repo = parseRepoUrl(entry.repo.url);
  const rows = sortVersions(Object.keys(entry.versions))
    .reverse()
    .map((version) => versionRow(entry, repo, version, latest));
  if (rows.length <= NEWEST_VERSIONS + 2) return listOf("rows", rows);
  const older = rows.slice(NEWEST_VERSIONS);
  return [
    listOf("rows", rows.slice(0, NEWEST_VERSIONS)),
    html`<details><summary>${older.length} older versions</summary>${listOf("rows", older)}</details>`,
  ];
}

function factList(entry: Entry, facts: Facts | undefined): Html {
  const { constraints, quality } = entry;
  const link = (address?: string): Content => {
    const url = webAddress(address);
    return externalLink(address, url && (url.host + url.pathname + url.hash).replace(/\/$/, ""));
  };
  const qualities = [
    quality?.hasDocs && "Documentation",
    quality?.hasTests && "Tests",
    quality?.hasExamples && "Examples",
    !!quality?.ci?.length && "CI",
  ];
  const rows: [string, Content][] = [
    ["Repository", link(entry.repo.url) ?? entry.repo.url],
    ["Homepage", entry.homepage !== entry.repo.url && link(entry.homepage)],
    ["Documentation", link(entry.documentation)],
    ["Moved from", entry.migratedFrom],
    ["Licence", entry.license],
    ["Type", facts?.type ?? entry.type],
    ["Standard", facts?.standard ? `C++${facts.standard}` : constraints?.minCppStandard?.replace(/^c\+\+/, "C++")],
    ["Vix", constraints?.minVixVersion && `${constraints.minVixVersion} or later`],
    ["Platforms", constraints?.platforms?.map((name) => PLATFORMS.get(name) ?? name).join(", ")],
    ["Quality", listOf("checks", qualities.filter(Boolean))],
    ["Maintainers", maintainerNames(entry).join(", ")],
    [
      "Badge",
      html`<a href="${ROOT}${badgePath(idOf(entry))}"><img src="${ROOT}${badgePath(idOf(entry))}" alt="Version badge" height="20"></a>`,
    ],
  ];
  return html`<dl>${rows.map(([term, value]) => !!value && html`<div><dt>${term}</dt><dd>${value}</dd></div>`)}</dl>`;
}

function deprecation(site: Site, { deprecated, deprecationMessage, movedTo }: Entry): Content {
  const successor = movedTo && parseId(movedTo);
  const pointer = successor && html` Use ${packageLink(site, successor)} instead.`;
  return (deprecated || successor) && html`<p class="notice"><b>Deprecated.</b> ${deprecationMessage}${pointer}</p>`;
}

interface Part {
  id: string;
  title: string;
  note?: string;
  content: Content;
}

/** A table of contents, since a README pushes the other sections far down. */
function contents(parts: readonly Part[]): Html {
  return html`<nav class="contents" aria-label="On this page">${parts.map(({ id, title }) => html`<a class="contents-link" href="#${id}">${title}</a>`)}</nav>`;
}

function dependencyList(site: Site, entry: Entry, facts: Facts | undefined): Content {
  const { git, system } = facts?.others ?? otherDependenciesOf(entry);
  return listOf("rows", [
    ...(facts?.dependencies ?? dependenciesOf(entry)).map(
      ({ id, range }) => html`${dependencyLink(site, id)}<code class="end">${range}</code>`,
    ),
    ...git.map(({ name, url, commit, tag }) => {
      const link = externalLink(parseRepoUrl(url)?.slug ? `${parseRepoUrl(url)?.url}/tree/${commit}` : url, name);
      return html`${link ?? html`<span>${name}</span>`}<span class="tag">git</span><code class="end">${tag || shortCommit(commit)}</code>`;
    }),
    ...system.map((name) => html`<span>${name}</span><span class="tag">system</span>`),
  ]);
}

function dependentList(site: Site, id: string): Content {
  const users = site.dependents.get(id) ?? [];
  const dependents = users.slice(0, MAX_DEPENDENTS).map((user) => packageLink(site, user));
  if (users.length > dependents.length)
    dependents.push(html`<span>and ${users.length - dependents.length} more</span>`);
  return listOf("chips", dependents);
}

function heading(site: Site, entry: Entry, latest: string | undefined): Html {
  const keywords = (entry.keywords ?? []).map(
    (word) => html`<a href="${ROOT}?q=${encodeURIComponent(word.toWellFormed())}">${word}</a>`,
  );
  return html`<div class="heading">
<h1><a class="muted" href="${ROOT}${namespacePath(entry.namespace)}">${entry.namespace}</a><span class="muted">/</span><wbr>${entry.name} ${latest && html`<span class="tag">${latest}</span>`}</h1>
${entry.description && html`<p class="lead">${entry.description}</p>`}${listOf("chips", keywords)}${deprecation(site, entry)}
</div>`;
}

/** The sections that have something to show, in their order. */
function partsOf(site: Site, entry: Entry, latest: string | undefined): Part[] {
  const id = idOf(entry);
  const source = site.sources.get(id);
  const part = (file: string): Html | undefined =>
    source?.files.includes(file) ? new Html(`${source.read(file)}`) : undefined;
  const listedApi = source ? undefined : readApiDocument(entry.api?.document);
  const [readme, changes] = [part(PARTS.readme), part(PARTS.changes)];
  const headers = (entry.exports?.headers ?? []).map((path) => html`<code>#include &lt;${path}&gt;</code>`);
  return [
    { id: "readme", title: "README", content: readme && html`<div class="readme">${readme}</div>` },
    { id: "dependencies", title: "Dependencies", content: dependencyList(site, entry, source?.facts) },
    { id: "dependents", title: "Dependents", content: dependentList(site, id) },
    { id: "versions", title: "Versions", content: versionList(entry, latest) },
    { id: "headers", title: "Headers", content: listOf("headers", headers) },
    {
      id: "changes",
      title: "Changes",
      note: changes && latest && `since ${versionBefore(entry, latest)}`,
      content: changes,
    },
    {
      id: "api",
      title: "API reference",
      note: listedApi?.version ?? latest,
      content: listedApi ? apiReference(listedApi) : part(PARTS.api),
    },
  ].filter(({ content }) => content);
}

export function packagePage(site: Site, entry: Entry): string {
  const id = idOf(entry);
  const latest = latestVersion(entry);
  const parts = partsOf(site, entry, latest);
  const hasReadme = parts.some((part) => part.id === "readme");
  const sections = parts.map(({ id, title, note, content }) =>
    section(id, [title, note && html` <span class="muted">${note}</span>`], content),
  );
  const body = html`${heading(site, entry, latest)}
${hasReadme && contents(parts)}<div class="columns"><div>${section("install", "Install", latest && usage(site, entry, latest))}</div>
<aside aria-label="About this package">${factList(entry, site.sources.get(id)?.facts)}</aside>
<div>${sections}</div></div>`;
  return layout(site, { root: ROOT, title: id, description: entry.description, body });
}
