import { join } from "node:path";
import { fail } from "../../../core/diagnostics/diagnostic";
import { count, listSome } from "../../../core/text/text";
import { LISTS_FILE } from "../../../cpp/cmake/describe";
import { targetOf } from "../../../cpp/usage/target-names";
import type { Context } from "../../../io/context";
import { readIfPresent } from "../../../io/files/files";
import { requireProject } from "../../../project/manifests/project";
import { checkVendored } from "../../../project/operations/vendor/check";
import { type VendorFolder, vendorFolder } from "../../../project/operations/vendor/folder";
import { CMAKE_FILE } from "../../../project/operations/vendor/record";
import { type Vendored, vendor } from "../../../project/operations/vendor/vendor";
import { command, type Outcome } from "../../command";
import { includeCommand } from "../../output/next-steps";
import { tagField } from "../../output/project";
import { type Line, styled, success } from "../../output/style";

/** The C++ standard is a minimum, so one that the project sets itself stays. */
function standardLines({ indexStandards }: Vendored): Line[] {
  if (indexStandards.size === 0) return [];
  const [ids, standard] = [listSome([...indexStandards.keys()]), Math.max(...indexStandards.values())];
  return [
    "",
    `Only the registry states the C++ standard of ${ids}. Unless yours is as high, put this before the include:`,
    styled("cyan", `  set(CMAKE_CXX_STANDARD ${standard})`),
  ];
}

function nextSteps({ root, fromRoot, shown }: VendorFolder, vendored: Vendored): Line[] {
  const path = `${fromRoot}/${CMAKE_FILE}`;
  const lists = readIfPresent(join(root, LISTS_FILE))?.toString() ?? "";
  if (lists.includes(path)) return vendored.plan.writes.length > 0 ? standardLines(vendored) : [];
  const instead = lists.includes(`.vix/${CMAKE_FILE}`) ? `, in place of include(.vix/${CMAKE_FILE})` : "";
  return [
    "",
    ...(vendored.project.buildsFromApp ? ["`vix build` does not read this folder; a CMake project does."] : []),
    `Commit ${shown}. In ${LISTS_FILE}${instead}:`,
    styled("cyan", `  ${includeCommand(fromRoot)}`),
    ...(instead ? [] : [styled("cyan", "  target_link_libraries(YOUR_TARGET PRIVATE vix::deps)")]),
    ...standardLines(vendored),
  ];
}

function vendorOutcome(folder: VendorFolder, vendored: Vendored): Outcome {
  const [written, removed] = [vendored.plan.writes.length, vendored.plan.removals.length];
  const packages = vendored.packages.map(({ linked: { row, isDev, patch }, name }) => ({
    id: row.id,
    version: row.version,
    commit: row.commit,
    target: targetOf(row),
    ...tagField(row),
    folder: name,
    dev: isDev,
    patch: patch?.file ?? null,
  }));
  const changes = written + removed > 0 ? `${count(written, "file")} written, ${removed} removed` : "nothing to change";
  return {
    json: { command: "vendor", directory: folder.fromRoot, packages, written, removed },
    lines: [
      success(`${count(packages.length, "package")} in ${folder.shown}: ${changes}`),
      ...nextSteps(folder, vendored),
    ],
  };
}

async function checkOutcome(context: Context, folder: VendorFolder, noDev: boolean): Promise<Outcome> {
  const differences = await checkVendored(context, folder, noDev);
  const isCurrent = !context.report.failed;
  return {
    json: { command: "vendor", directory: folder.fromRoot, up_to_date: isCurrent, differences },
    lines: isCurrent ? [success(`${folder.shown} is up to date, and not edited`)] : [],
  };
}

export default command({
  summary: "Copy what is locked into the project, to build with CMake alone",
  args: {
    dir: {
      type: "positional",
      required: false,
      description: "The folder to write. Default: vendor, at the project's root",
    },
    check: { type: "boolean", description: "Write nothing, and fail if the folder is edited or out of date" },
    "no-dev": { type: "boolean", description: "Leave out what only devDependencies need" },
    "skip-missing-submodules": { type: "boolean", description: "Go on without submodules that cannot be fetched" },
    force: { type: "boolean", description: "Move edits, and whatever is in the way, to .vix/set-aside" },
  },
  examples: [
    ["vendor", "Then commit the folder"],
    ["vendor third_party/vix --no-dev", "Elsewhere, and without the packages for tests"],
    ["vendor --check", "In CI"],
  ],
  async run(context, args) {
    const [noDev, force] = [args["no-dev"] ?? false, args.force ?? false];
    if (args.check && force) fail("usage", "--check writes nothing, so --force has no use.", "Leave out one of them.");
    const folder = vendorFolder(context, requireProject(context), args.dir);
    if (args.check) return checkOutcome(context, folder, noDev);
    const options = { withDev: !noDev, force, skipMissingSubmodules: args["skip-missing-submodules"] ?? false };
    return vendorOutcome(folder, await vendor(context, folder, options));
  },
});
