import correctSpdx from "spdx-correct";
import type { Diagnostic, Place } from "../diagnostics/diagnostic";
import { error, warning } from "../diagnostics/diagnostic";
import { isLicenseFile, isSpdx, MAX_EXPRESSION_LENGTH } from "../formats/license";
import type { JsonDocument } from "../json/json";
import { placeIn } from "../json/json";
import type { Snapshot } from "../package/snapshot";
import { quote } from "../text/text";

const NO_LICENCE = /^(none|unlicensed|unknown|noassertion|todo|tbd)$/i;

/** The SPDX expression that a text such as `apache 2` is likely meant as. */
export function meantLicense(text: string): string | undefined {
  return (text.length <= MAX_EXPRESSION_LENGTH && correctSpdx(text)) || undefined;
}

function* checkSpdx(license: string, place: () => Place): Iterable<Diagnostic> {
  if (isSpdx(license)) return;
  const meant = meantLicense(license);
  const hint = meant
    ? `Write "license": ${quote(meant)}.`
    : 'Name it by its SPDX id, such as "MIT". One of your own is written "LicenseRef-NAME".';
  yield warning("license-unclear", `${quote(license)} is not an SPDX licence expression.`, hint, place());
}

export function* checkLicense(document: JsonDocument<{ license?: string }>, snapshot: Snapshot): Iterable<Diagnostic> {
  const { license } = document.value;
  if (!license) return;
  const place = (): Place => placeIn(document, "license");
  if (NO_LICENCE.test(license.trim())) {
    const hint = 'Name one by its SPDX id, such as "MIT".';
    return yield error("license-unclear", `${quote(license)} is no licence.`, hint, place());
  }
  yield* checkSpdx(license, place);
  if (!snapshot.files.some(({ path }) => isLicenseFile(path)))
    yield warning("license-unclear", "The package has no licence file.", "Add the licence's text as LICENSE.");
}
