import { expect, test } from "bun:test";
import { sortKeys } from "../../../../src/core/json/json";
import { gateWorld } from "../../../support/gate";
import { commitBomb, git } from "../../../support/git";
import { entryFile, entryFiles, entryOf, pretty, registryMeta } from "../../../support/samples";

const FILE = entryFile("acme-labs/hello");
const [ACCEPT, REJECT, MAINTAINER] = [0, 1, 3];

const withRow = (entry, version, fields) => ({
  ...entry,
  versions: { ...entry.versions, [version]: { tag: `v${version}`, ...entry.versions[version], ...fields } },
});
const nextVersion = ({ pkg }) => [pkg.entry()];
const released =
  (version, options) =>
  ({ pkg, listed }) => [withRow(listed, version, { commit: pkg.release(version, options).commits[version] })];
const newPackage =
  (id, slug = id) =>
  ({ world }) => [world.package(id, slug).release("1.0.0").entry()];
const yank = ({ listed }) => [withRow(listed, "1.0.0", { yanked: true })];
const edit = ({ listed }) => [{ ...listed, homepage: "https://example.invalid" }];
const after = (prepare, change) => (gate) => {
  prepare(gate);
  return change(gate);
};
const policy =
  (defaultPolicy, files = {}) =>
  ({ registry }) =>
    registry.commit({
      "registry.json": pretty(registryMeta({ namespaces: { policyPath: "namespaces", defaultPolicy } })),
      ...files,
    });

/** Version 1.1.0 as an annotated tag of any object. */
const tagged =
  (objectOf) =>
  ({ pkg, listed }) => {
    const commit = objectOf(pkg);
    git(pkg.repo.gitDir, "tag", "--force", "--annotate", "--message=Release", "v1.1.0", commit);
    return [withRow(listed, "1.1.0", { commit })];
  };
const onAnyHost =
  (path) =>
  ({ registry, github }) => {
    registry.commit({
      "registry.json": pretty(registryMeta({ defaults: { ...registryMeta().defaults, preferredHost: "generic" } })),
    });
    return [entryOf("acme/http", `${github.urls.web}/${path}`)];
  };

function impostor({ github, pkg, listed }) {
  const fork = github.fork(pkg.repo, "stranger");
  const commit = fork.commit(pkg.files("2.0.0"));
  fork.tag("v2.0.0", commit);
  return [withRow(listed, "2.0.0", { commit })];
}

function move({ listed }) {
  return [
    { ...listed, deprecated: true, movedTo: "acme-labs/greet" },
    { ...listed, name: "greet", migratedFrom: "acme-labs/hello" },
  ];
}

// What it is, the change, its author, the exit status, and the codes.
test.each([
  ["a file outside the index", () => ({ "README.md": "" }), "maintainer", REJECT, ["path-not-allowed"]],
  [
    "a workflow beside a good entry",
    (gate) => ({ ...entryFiles(nextVersion(gate)), ".github/workflows/x.yml": "" }),
    "member",
    REJECT,
    ["path-not-allowed"],
  ],
  [
    "a file in the index that is not JSON",
    () => ({ "index/.gitattributes": "" }),
    "member",
    REJECT,
    ["path-not-allowed"],
  ],
  [
    "a deleted registry.json",
    () => ({ "registry.json": null, [FILE]: null }),
    "member",
    REJECT,
    ["path-not-allowed", "entry-deleted"],
  ],
  ["a link", () => ({ [FILE]: { mode: "120000", content: "../registry.json" } }), "member", REJECT, ["archive-unsafe"]],
  [
    "a submodule",
    () => ({ "index/a.b.json": { mode: "160000", content: "a".repeat(40) } }),
    "member",
    REJECT,
    ["archive-unsafe"],
  ],
  ["invalid JSON", () => ({ [FILE]: "{" }), "member", REJECT, ["json-syntax"]],
  [
    "a key given twice",
    ({ listed }) => ({ [FILE]: pretty(listed).replace("{", '{"repo": 1,') }),
    "member",
    REJECT,
    ["json-duplicate-key"],
  ],
  ["an invalid id", ({ listed }) => [{ ...listed, name: "Big" }], "member", REJECT, ["field-invalid"]],
  [
    "a wrong file name",
    ({ listed }) => ({ "index/deep/hello.json": pretty(listed) }),
    "member",
    REJECT,
    ["entry-file-name"],
  ],
  [
    "an invalid address",
    ({ listed }) => [{ ...listed, repo: { url: "file:///etc" } }],
    "member",
    REJECT,
    ["repo-url-invalid"],
  ],
  [
    "an invalid version",
    ({ listed }) => [withRow(listed, "2.0", { commit: "a".repeat(40) })],
    "member",
    REJECT,
    ["field-invalid"],
  ],
  ["a commit and tag that only a fork has", impostor, "member", REJECT, ["tag-missing"]],
  [
    "a tag at another commit",
    ({ pkg, listed }) => [withRow(listed, "1.1.0", { commit: pkg.commits["1.0.0"] })],
    "member",
    REJECT,
    ["tag-moved"],
  ],
  [
    "a private repository",
    after(({ pkg }) => Object.assign(pkg.repo, { private: true }), nextVersion),
    "member",
    REJECT,
    ["repo-not-public"],
  ],
  [
    "a manifest of another version",
    released("2.0.0", { manifest: { version: "1.0.0" } }),
    "member",
    REJECT,
    ["version-mismatch"],
  ],
  [
    "a manifest of another package",
    released("2.0.0", { manifest: { name: "other" } }),
    "member",
    REJECT,
    ["id-mismatch"],
  ],
  [
    "a tag without a manifest",
    released("2.0.0", { files: { "vix.json": null } }),
    "member",
    REJECT,
    ["manifest-missing"],
  ],
  ["a removed version", ({ listed }) => [{ ...listed, versions: {} }], "maintainer", REJECT, ["version-immutable"]],
  [
    "a version that follows its moved tag",
    released("1.0.0", { files: { more: "" } }),
    "maintainer",
    REJECT,
    ["version-immutable"],
  ],
  [
    "a latest that stays behind",
    after(
      ({ registry, listed }) => registry.commit(entryFiles([{ ...listed, latest: "1.0.0" }])),
      ({ pkg }) => [pkg.entry({ latest: "1.0.0" })],
    ),
    "member",
    REJECT,
    ["field-invalid"],
  ],
  [
    "a published row with another manifest",
    ({ listed }) => [withRow(listed, "1.0.0", { manifest: { include: ["../../.."] } })],
    "member",
    REJECT,
    ["version-immutable"],
  ],
  ...[
    { manifest: { include: ["../../.."] } },
    { manifest: { type: "library" } },
    { extensions: { a: 1 } },
    { publishedAt: "2999-01-01T00:00:00Z" },
    { tag: "v1.1.0-rc.1" },
  ].map((fields) => [
    `a new row with ${JSON.stringify(fields)}`,
    ({ pkg }) => [withRow(pkg.entry(), "1.1.0", fields)],
    "member",
    REJECT,
    ["field-invalid"],
  ]),
  [
    "a tag of a tree",
    tagged(({ repo }) => git(repo.gitDir, "rev-parse", "main^{tree}")),
    "member",
    REJECT,
    ["tag-invalid"],
  ],
  [
    "a tag of a file",
    tagged(({ repo }) => git(repo.gitDir, "rev-parse", "main:vix.json")),
    "member",
    REJECT,
    ["tag-invalid"],
  ],
  [
    "a tag that expands to 78 GiB",
    tagged(({ repo }) => commitBomb(repo.gitDir, "main")),
    "member",
    REJECT,
    ["limit-exceeded"],
  ],
  [
    "a tag of few files and 2 GiB",
    tagged(({ repo }) => commitBomb(repo.gitDir, "main", { depth: 3, bytes: 2 << 20 })),
    "member",
    REJECT,
    ["limit-exceeded"],
  ],
  [
    "ids that are not GitHub's",
    ({ listed }) => [{ ...listed, repo: { ...listed.repo, id: 1 } }],
    "member",
    REJECT,
    ["field-invalid"],
  ],
  ...["acme/../other/http", "acme/%2e%2e/other/http", "acme/http;id", "acme/$(id)", "acme//http", "acme/http/"].map(
    (path) => [`the address HOST/${path}`, onAnyHost(path), "other", REJECT, ["repo-url-invalid"]],
  ),
  [
    "a published row with a new field",
    ({ listed }) => [withRow(listed, "1.0.0", { subdir: "../x" })],
    "member",
    REJECT,
    ["version-immutable"],
  ],
  [
    "a huge manifest",
    released("2.0.0", { manifest: { padding: Array(100_000).fill(0) } }),
    "member",
    REJECT,
    ["limit-exceeded"],
  ],
  ["other build metadata", released("1.0.0+again"), "member", REJECT, ["version-ambiguous"]],

  [
    "a changed address",
    ({ listed }) => [{ ...listed, repo: { url: "https://github.com/other/hello" } }],
    "maintainer",
    MAINTAINER,
    ["repo-changed"],
  ],
  ["a move", move, "member", MAINTAINER, ["package-moved", "package-moved"]],
  [
    "a renamed file",
    ({ listed }) => ({ [FILE]: null, ...entryFiles([{ ...listed, name: "greet" }]) }),
    "member",
    MAINTAINER,
    ["entry-deleted", "repo-taken"],
  ],
  ["a deleted entry", () => ({ [FILE]: null }), "maintainer", MAINTAINER, ["entry-deleted"]],
  [
    "a package in another's namespace",
    newPackage("acme-labs/world", "other/world"),
    "other",
    MAINTAINER,
    ["namespace-owned"],
  ],
  [
    "a namespace that is not its owner's name",
    newPackage("boost/json", "other/json"),
    "other",
    MAINTAINER,
    ["namespace-not-owner"],
  ],
  ["an id one letter off", newPackage("acme-lab/hello"), "acme-lab", MAINTAINER, ["id-lookalike"]],
  ["an id with other separators", newPackage("acme/labs_hello"), "acme", MAINTAINER, ["id-lookalike"]],
  ["an id with confusable characters", newPackage("acrne-1abs/tools"), "acrne-1abs", MAINTAINER, ["id-lookalike"]],
  [
    "a name held without a version",
    () => [entryOf("other/x", "https://github.com/other/x", {})],
    "other",
    MAINTAINER,
    ["unchecked"],
  ],
  [
    "a look-alike in a namespace that was let in first",
    after(
      ({ world }) => ["acme/rope", "acmee/misc"].map((id) => world.package(id).release("1.0.0").register()),
      newPackage("acmee/rope"),
    ),
    "acmee",
    MAINTAINER,
    ["id-lookalike"],
  ],
  ...Object.entries({
    padding: (text) => text.padEnd(4 << 20),
    "an escape": (text) => text.replace("library", "librar\\u0079"),
    "a byte-order mark": (text) => `\ufeff${text}`,
    "another order": (text) => pretty({ type: "", ...JSON.parse(text) }),
    "an executable bit": (content) => ({ mode: "100755", content }),
  }).map(([what, alter]) => [
    `a stranger's real version with ${what}`,
    ({ pkg }) => ({ [FILE]: alter(pretty(pkg.entry())) }),
    "stranger",
    MAINTAINER,
    ["hand-edit"],
  ]),
  ...[{ publishedAt: "2025-01-01T00:00:00Z" }, { api: { hash: "0" } }, { padding: [] }].map((fields) => [
    `a stranger's real version with ${JSON.stringify(fields)}`,
    ({ pkg }) => [withRow(pkg.entry(), "1.1.0", fields)],
    "stranger",
    MAINTAINER,
    ["hand-edit"],
  ]),
  [
    "a policy that the archive leaves out",
    after(
      policy(
        {},
        {
          "namespaces/acme-labs.json": '{"requireReview": true}',
          ".gitattributes": "/namespaces export-ignore\n.gitattributes export-ignore\n",
        },
      ),
      nextVersion,
    ),
    "member",
    MAINTAINER,
    ["policy-review"],
  ],
  [
    "a package beside an entry that the archive leaves out",
    after(
      ({ registry }) => registry.commit({ ".gitattributes": "index/acme* export-ignore\n" }),
      newPackage("acme-labs/world", "other/world"),
    ),
    "other",
    MAINTAINER,
    ["namespace-owned"],
  ],
  [
    "a stranger's two versions with the licence of the older",
    ({ pkg }) => [
      pkg
        .release("1.2.0", { manifest: { license: "ISC" } })
        .release("2.0.0")
        .entry({ license: "ISC" }),
    ],
    "stranger",
    MAINTAINER,
    ["hand-edit"],
  ],
  ["a stranger's yank", yank, "stranger", MAINTAINER, ["hand-edit"]],
  ["a stranger's edit", edit, "stranger", MAINTAINER, ["hand-edit"]],
  [
    "a stranger's edit beside a real version",
    ({ pkg }) => [pkg.entry({ description: "Spam" })],
    "stranger",
    MAINTAINER,
    ["hand-edit"],
  ],
  [
    "a stranger's notes on a real version",
    ({ pkg }) => [withRow(pkg.entry(), "1.1.0", { notes: "Spam" })],
    "stranger",
    MAINTAINER,
    ["hand-edit"],
  ],
  [
    "a stranger's reformatting",
    ({ listed }) => ({ [FILE]: JSON.stringify(listed) }),
    "stranger",
    MAINTAINER,
    ["hand-edit"],
  ],
  [
    "a new package where they are restricted",
    after(policy({ ownership: "restricted" }), newPackage("other/x")),
    "other",
    MAINTAINER,
    ["policy-review"],
  ],
  [
    "any change where all are reviewed",
    after(policy({ requireReview: true }), nextVersion),
    "member",
    MAINTAINER,
    ["policy-review"],
  ],
  [
    "a namespace with a policy of its own",
    after(policy({}, { "namespaces/acme-labs.json": '{"requireReview": true}' }), nextVersion),
    "member",
    MAINTAINER,
    ["policy-review"],
  ],
  [
    "a repository that does not answer",
    after(({ github }) => github.failing(/hello\.git/, "500", 99), nextVersion),
    "member",
    MAINTAINER,
    ["unchecked"],
  ],
  [
    "the repair of an invalid entry",
    after(({ registry }) => registry.commit({ [FILE]: "{" }), nextVersion),
    "member",
    MAINTAINER,
    ["unchecked"],
  ],

  ["a real version, from anyone", nextVersion, "stranger", ACCEPT, []],
  [
    "a real version with every key sorted, as vix writes it",
    ({ pkg }) => ({
      [FILE]: pretty(
        sortKeys(withRow(pkg.entry(), "1.1.0", { manifest: { include: ["include"], type: "header-only" } })),
      ),
    }),
    "stranger",
    ACCEPT,
    [],
  ],
  ["a prerelease with build metadata", released("2.0.0-rc.1+build.5"), "stranger", ACCEPT, []],
  [
    "a new version although an old tag moved",
    after(({ pkg }) => pkg.repo.tag("v1.0.0", "main"), nextVersion),
    "stranger",
    ACCEPT,
    [],
  ],
  [
    "a new version where only packages are restricted",
    after(policy({ ownership: "restricted" }), nextVersion),
    "stranger",
    ACCEPT,
    [],
  ],
  ["an owner's package in a new namespace", newPackage("other/hello", "Other/hello"), "Other", ACCEPT, []],
  ["an organisation's second package", newPackage("acme-labs/hallo"), "member", ACCEPT, []],
  ["a public member's yank", yank, "member", ACCEPT, []],
  [
    "a public member's yank when the repository is gone",
    after(({ pkg }) => Object.assign(pkg.repo, { private: true }), yank),
    "member",
    ACCEPT,
    [],
  ],
  ["a maintainer's edit", edit, "maintainer", ACCEPT, []],
])("%s", async (_, change, author, status, codes) => {
  const gate = await gateWorld();
  const pull = gate.open(change(gate), author);
  // So that the gate cannot lean on a sync that has git's own tree.
  gate.github.quirks.refuseRegistryFetch = true;
  const found = (result) => [result.status, [...result.errors, ...result.reviews].sort()];

  const local = await gate.world.json("registry validate --base origin/main", { cwd: gate.checkOut(pull) });
  expect(found(local)).toEqual(codes[0] === "hand-edit" ? [ACCEPT, []] : [status, codes.toSorted()]);
  expect(found(await gate.review("1 --merge"))).toEqual([status, codes.toSorted()]);
  expect(pull.merged).toBe(status === ACCEPT);
  expect(pull.comments).toHaveLength(1);
});
