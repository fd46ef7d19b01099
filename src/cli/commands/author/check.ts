import { check } from "../../../author/check";
import { keepingFlags } from "../../../author/hint-flags";
import { fail } from "../../../core/diagnostics/diagnostic";
import { command, NO_BUILD } from "../../command";
import { success } from "../../output/style";
import { isInteractive } from "../../output/terminal";

const OUTCOMES = { builds: "builds", broken: "is broken by this release", unknown: "could not be compared" } as const;

export default command({
  summary: "Check and build the package before it is tagged",
  args: {
    dependents: { type: "boolean", description: "Also build the packages that depend on it. This runs their CMake" },
    "no-build": NO_BUILD,
  },
  examples: [
    ["check", "Check the tracked files, and build them as a new user would"],
    ["check --dependents", "See whose packages this version would break"],
  ],
  async run(context, args) {
    const [build, withDependents] = [!args["no-build"], args.dependents ?? false];
    if (withDependents && !build) fail("usage", "--dependents has to build.", "Leave out --no-build.");
    const checked = await keepingFlags(context, (inner) => check(inner, { build, withDependents }));
    const { id, version, built, headers, standard, dependents } = checked;
    const status = context.report.failed ? "failed" : "passed";
    const spec = `${id}@${version}`;
    // At a terminal, the line that closes every failed run says this.
    const failed = isInteractive(context.settings.env) ? [] : [`${spec} is not ready`];
    return {
      json: { status, package: id, version, built, standard: standard && `c++${standard}`, headers, dependents },
      lines: [
        ...(dependents ?? []).map((one) => `  ${one.id}@${one.version} ${OUTCOMES[one.outcome]}`),
        ...(dependents?.length === 0 ? [`No package in the registry would get ${spec}`] : []),
        ...(status === "passed" ? [success(`${spec} passes${build ? "" : ", without a build"}`)] : failed),
      ],
      outputs: { status, package: id, version },
    };
  },
});
