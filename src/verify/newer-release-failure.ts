import { Failure } from "../core/diagnostics/diagnostic";

/** Of two releases that are compared, the newer cannot be set up. Unlike a past one, its author can still fix it. */
export class NewerReleaseFailure extends Failure {}
