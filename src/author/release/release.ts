import { asFailure, Failure, fail } from "../../core/diagnostics/diagnostic";
import { tagOf } from "../../core/formats/version";
import type { Context } from "../../io/context";
import { Report } from "../../io/context";
import { resolveCommit } from "../../io/git/objects";
import { check } from "../check";
import type { Publication, PublishOptions } from "../publish/propose";
import { publish } from "../publish/publish";
import { readCloneState, requireCommitted } from "./clone-state";
import { cutRelease } from "./cut";
import type { ReleasePlan, ReleaseRequest } from "./plan";
import { planRelease } from "./plan";

export interface ReleaseOptions extends ReleaseRequest, Omit<PublishOptions, "build" | "version"> {
  /** Shows the plan, and says whether to carry it out. */
  confirm(plan: ReleasePlan): Promise<boolean>;
}

export interface Released {
  plan: ReleasePlan;
  /** Absent for a dry run, and where the answer was no. */
  publication?: Publication;
}

/** The whole job: choose the version, check, commit, tag, push and publish. Running it again finishes what is left. */
export async function release(context: Context, options: ReleaseOptions): Promise<Released> {
  const { report, log } = context;
  const state = await readCloneState(context);
  const plan = await planRelease(context, state, options);
  const { id, version, startsAt } = plan;
  if (startsAt === "commit")
    await check(context, { build: options.build, withDependents: false, replaced: plan.edits, skipsApi: true });
  report.stopIfFailed();
  if (options.dryRun || !(await options.confirm(plan))) return { plan };

  if (startsAt !== "publish") {
    // The check and the question both take time, in which the author may have gone on working.
    await requireCommitted(context);
    if ((await resolveCommit(context, state.root, "HEAD")) !== state.head)
      fail("uncommitted-changes", "HEAD has moved since the check.", "Run the same command again.");
    await cutRelease(context, state, plan);
    log.done(`Pushed ${plan.branch} and ${tagOf(version)}`);
  }
  // The tag is out, so nothing that only warns may stop the rest. And the compiler has had its say on the API.
  const afterPush = { ...context, report: new Report(false) };
  const publication = await publish(afterPush, { ...options, version, build: false }).catch(asFailure);
  report.addAll(afterPush.report.diagnostics.filter(({ code }) => code !== "api-break"));
  if (!(publication instanceof Failure)) return { plan, publication };
  log.info(`${id} ${tagOf(version)} is pushed, and not yet published. The same command finishes this release.`);
  throw publication;
}
