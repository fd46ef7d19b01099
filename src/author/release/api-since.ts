// Compares a commit's API with past releases, each at most once.

import { asFailure, Failure, warning } from "../../core/diagnostics/diagnostic";
import type { CompareWith, PastRelease } from "../../core/formats/next-version";
import { type Assessment, assess } from "../../cpp/api/compare/bump";
import type { Context } from "../../io/context";
import { howItIsBuilt } from "../../verify/build-hints";
import { NewerReleaseFailure } from "../../verify/newer-release-failure";
import { diffApi } from "../diff";

/** Naming the bump would not get past a fault of the new release. Nor would the hint of `diff`, to do without a build. */
function withOwnHints({ diagnostics }: Failure): Failure {
  return new Failure(diagnostics.map((one) => (one.code === "build-failed" ? { ...one, hint: howItIsBuilt() } : one)));
}

export class ApiSince {
  private readonly compared = new Map<string, Assessment | undefined>();

  /** `isAdvice` where the author has named the bump or the version, so that nothing is picked by the result. */
  constructor(
    private readonly context: Context,
    private readonly target: { commit: string; url: string },
    private readonly options: { build: boolean; isAdvice: boolean },
  ) {}

  private async diff({ commit, version }: PastRelease, build: boolean): Promise<Assessment | Failure | undefined> {
    const from = { commit, version, url: this.target.url };
    const api = await diffApi(this.context, { from, to: this.target, build }).catch(asFailure);
    // A program has no headers, and so no API.
    return api instanceof Failure && api.has("headers-missing") ? undefined : api;
  }

  /** A past release that no longer builds, or is gone, cannot be fixed. So it must not rule out every later one. */
  private async diffOrAdvise(release: PastRelease): Promise<Assessment | undefined> {
    const { build, isAdvice } = this.options;
    const api = await this.diff(release, build);
    if (!(api instanceof Failure)) return api;
    if (!api.has("build-failed", "git-failed", "package-unknown", "dependency-unavailable")) throw api;
    if (!isAdvice && api instanceof NewerReleaseFailure) throw withOwnHints(api);
    if (!isAdvice) {
      const hint = `If the fault is in ${release.name}, name the bump yourself, as in: vix-publish release minor`;
      throw new Failure(api.diagnostics.map((fault) => ({ ...fault, hint })));
    }
    const message = `The API was not ${build ? "compiled against" : "compared with"} ${release.name}. ${api.message}`;
    this.context.report.add(warning("unchecked", message, "Make sure that the version fits the changes."));
    const read = build ? await this.diff(release, false) : undefined;
    return read instanceof Failure ? undefined : read;
  }

  /** The changes since a release, judged as those of `version`. */
  async assess(release: PastRelease, version?: string): Promise<Assessment | undefined> {
    if (!this.compared.has(release.name)) this.compared.set(release.name, await this.diffOrAdvise(release));
    const api = this.compared.get(release.name);
    return api && assess(api.from, version, api.changes, api.unknown);
  }

  readonly compare: CompareWith = async (release) => {
    const api = await this.assess(release);
    return { bump: api?.bump ?? "patch", breaks: api?.changes.some(({ breaks }) => breaks) ?? false };
  };
}
