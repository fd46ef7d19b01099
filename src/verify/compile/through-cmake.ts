// Has CMake build each trial, which works with every compiler and generator.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import { LISTS_FILE } from "../../cpp/cmake/describe";
import { call } from "../../cpp/cmake/quoting";
import { withGccLineMarkers } from "../messages/line-markers";
import { withoutFolder } from "../messages/paths";
import { countErrors, firstError } from "../tool-output";
import type { ToolResult, TrialRunner } from "../trial-runner";
import { type CompileSettings, STANDARD_FLAG } from "./code-model";
import { type CompileMode, type Compiler, type Family, flagsFor, syntaxOnlyFlags } from "./compiler";
import { outputsOf, replaceSources } from "./outputs";
import { unusableCompiler } from "./tools";
import lists from "./trial.cmake" with { type: "text" };

const SOURCE = "source-0";
/** Each has to find the compiler anew, which takes Visual Studio seconds. */
const MAX_PROJECTS = 8;

interface TrialProject {
  folder: string;
  /** The trial-settings.cmake that it is configured with. */
  settings?: string;
}

/** A build folder takes one build at a time, so there is a small project for each core. */
class TrialProjects {
  private readonly idle: TrialProject[] = [];
  private readonly limit: LimitFunction;

  constructor(private readonly runner: TrialRunner) {
    this.limit = pLimit(Math.min(runner.jobs, MAX_PROJECTS));
  }

  private create(): TrialProject {
    const folder = this.runner.newFolder("trial");
    writeFileSync(join(folder, LISTS_FILE), lists);
    writeFileSync(join(folder, `${SOURCE}.cpp`), "");
    return { folder };
  }

  private async configure(project: TrialProject, settings: string): Promise<void> {
    writeFileSync(join(project.folder, "trial-settings.cmake"), settings);
    const { ok, output } = await this.runner.configure(project.folder);
    if (!ok) unusableCompiler(firstError(output).message);
    project.settings = settings;
  }

  /** Lends the folder of a project that has these settings. */
  use(settings: string, action: (folder: string) => Promise<ToolResult>): Promise<ToolResult> {
    return this.limit(async () => {
      const fitting = this.idle.findIndex((one) => one.settings === settings);
      const [project = this.create()] = this.idle.splice(Math.max(fitting, 0), 1);
      if (project.settings !== settings) await this.configure(project, settings);
      const result = await action(project.folder);
      this.idle.push(project);
      return result;
    });
  }
}

/** All consumers of one run share them. */
const projectsOf = new WeakMap<TrialRunner, TrialProjects>();

export class CMakeCompiler implements Compiler {
  private readonly projects: TrialProjects;

  constructor(
    private readonly runner: TrialRunner,
    private readonly settings: CompileSettings,
    private readonly family: Family,
  ) {
    this.projects = projectsOf.get(runner) ?? new TrialProjects(runner);
    projectsOf.set(runner, this.projects);
  }

  private settingsFor(mode: CompileMode): string {
    const { includes, definitions, flags } = this.settings;
    // Visual Studio and Xcode go on to make a library, and fail without the object.
    const needsObject = mode.preprocessOnly || /^(Visual Studio|Xcode)/.test(this.runner.tools.generator);
    const allFlags = [
      mode.standard || mode.isC ? flags.replace(STANDARD_FLAG, "") : flags,
      ...flagsFor(this.family, mode),
      ...(needsObject ? [] : syntaxOnlyFlags(this.family)),
    ];
    return [
      call("trial_flags", allFlags.join(" ")),
      ...definitions.map((definition) => call("trial_append", "COMPILE_DEFINITIONS", definition)),
      ...includes.map(({ path, isSystem }) =>
        call("target_include_directories", "trial", ...(isSystem ? ["SYSTEM"] : []), "PRIVATE", path),
      ),
    ].join("\n");
  }

  compile(source: string, mode: CompileMode): Promise<ToolResult> {
    return this.projects.use(this.settingsFor(mode), async (folder) => {
      replaceSources(folder, "trial", { [SOURCE]: source });
      const { ok, output } = await this.runner.build(folder, "trial");
      // Text is no object, so the build may fail after the preprocessor has done its part.
      const [text] = mode.preprocessOnly && countErrors(output) === 0 ? outputsOf(folder, SOURCE) : [];
      if (text) return { ok: true, output: withGccLineMarkers(readFileSync(text, "utf8")) };
      return { ok: ok && !mode.preprocessOnly, output: withoutFolder(output, folder) };
    });
  }
}
