// Whatever goes wrong with one package, even a fault of ours, the others are still indexed.

import { error, Failure } from "../../core/diagnostics/diagnostic";
import { truncate } from "../../core/text/text";

/** Like `asFailure`, for anything that is thrown. */
export function asPackageFailure(thrown: unknown): Failure {
  if (thrown instanceof Failure) return thrown;
  return new Failure([error("internal", truncate(`${thrown}`, 300), "Please report this, with the package's id.")]);
}

export function attemptForPackage<T>(action: () => T): T | Failure {
  try {
    return action();
  } catch (thrown) {
    return asPackageFailure(thrown);
  }
}
