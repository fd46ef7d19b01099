import type { Verdict } from "../../core/diagnostics/diagnostic";
import { type Line, styled, success } from "./style";

export function verdictLine(verdict: Verdict, subject: string): Line {
  if (verdict === "accept") return success(`Accepted: ${subject}`);
  return verdict === "reject"
    ? [styled("red", "✖ "), `Rejected: ${subject}`]
    : [styled("magenta", "? "), `Needs a maintainer: ${subject}`];
}
