import { expect, test } from "bun:test";
import { withRegistryFlag } from "../../../src/core/diagnostics/registry-flag";

test.each([
  ["To keep it: vix-publish release 1.2.0", "To keep it: vix-publish release 1.2.0 FLAG"],
  ["Add it with `vix-publish 1.2.0`. Or tag again.", "Add it with `vix-publish 1.2.0 FLAG`. Or tag again."],
  ["It was vendored by vix-publish 0.3.0.", "It was vendored by vix-publish 0.3.0."],
  ["Run `vix-publish registry sync` later.", "Run `vix-publish registry sync FLAG` later."],
  ["vix-publish add a/b && vix-publish release --pr", "vix-publish add a/b FLAG && vix-publish release --pr FLAG"],
  ["vix-publish 1.2.0 --registry other/one", "vix-publish 1.2.0 --registry other/one"],
  ["Let vix-publish write it: vix-publish init --force", "Let vix-publish write it: vix-publish init --force"],
])("%s", (hint, expected) => {
  expect(withRegistryFlag(hint, "/my $& registry")).toBe(
    expected.replaceAll("FLAG", () => "--registry '/my $& registry'"),
  );
});
