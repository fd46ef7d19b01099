// Asks the author for what the repository does not say.

import { isSpdx } from "../../core/formats/license";
import { githubRepo, parseRepoUrl } from "../../core/formats/repo-url";
import { meantLicense } from "../../core/rules/license";
import { quote } from "../../core/text/text";
import { LISTS_FILE } from "../../cpp/cmake/describe";
import type { Draft } from "./draft";
import { namespaceOf } from "./repository";
import { type Sourced, sourced } from "./sourced";

/** Each fails if the author cancels. */
export interface Prompts {
  /** Empty for no answer. */
  text(question: string, example: string): Promise<string>;
  select(question: string, choices: readonly string[]): Promise<string>;
  confirm(question: string): Promise<boolean>;
}

const ANSWER = "your answer";

/** Asks until `read` takes the answer, or there is none. */
async function askFor(
  prompts: Prompts,
  question: string,
  example: string,
  read: (answer: string) => string | undefined = (answer) => answer,
): Promise<Sourced | undefined> {
  for (let refusal = ""; ; ) {
    const answer = await prompts.text(refusal + question, example);
    const value = answer && read(answer);
    if (value !== undefined) return sourced(value, ANSWER);
    refusal = `${quote(answer)} is not valid. `;
  }
}

/** A field without an answer stays open. */
export async function askWhatIsLeft(prompts: Prompts, known: Draft): Promise<Draft> {
  const draft = { ...known };
  const readLicense = (answer: string): string | undefined => (isSpdx(answer) ? answer : meantLicense(answer));
  const readAddress = (answer: string): string | undefined => (parseRepoUrl(answer) ?? githubRepo(answer))?.url;
  draft.description ??= await askFor(prompts, "What does the package do?", "One sentence");
  const licenses = "An SPDX id, such as MIT, or LicenseRef-NAME for your own terms";
  draft.license ??= await askFor(prompts, "Which licence does it have?", licenses, readLicense);
  draft.repository ??= await askFor(prompts, "Where is its repository?", "OWNER/REPO, or an address", readAddress);
  draft.namespace ??= sourced(namespaceOf(parseRepoUrl(draft.repository?.value ?? "")), ANSWER);
  draft.author ??= await askFor(prompts, "Who is its author?", "A name");
  return draft;
}

export async function askForTarget(prompts: Prompts, rivals: readonly string[]): Promise<Sourced | undefined> {
  return sourced(await prompts.select("Which library do its users link?", rivals), ANSWER);
}

export function askForListsFile(prompts: Prompts, builds: string): Promise<boolean> {
  return prompts.confirm(`Its users need a ${LISTS_FILE} at the root. Write one for ${builds}?`);
}
