// One registry among several: where it is, why it is used, and which is its upstream.

import { attempt, type Diagnostic, error, Failure, type Place } from "../../core/diagnostics/diagnostic";
import { META_FILE } from "../../core/formats/registry-meta";
import { withoutCredentials } from "../../core/formats/repo-url";
import { LIMITS } from "../../core/limits";
import { quote } from "../../core/text/text";
import {
  type Binding,
  type Bindings,
  DEFAULT_REGISTRY,
  githubRegistry,
  type RegistrySource,
  readRegistry,
  registryKey,
  registryName,
} from "../../io/settings";
import type { Registry } from "../registry";

export interface Member {
  source: RegistrySource;
  /** Who names it, unless it is the default registry. */
  namedBy?: { phrase: string; place: Place };
  /** Absent where it was not needed, or has no local index. */
  registry?: Registry;
  /** The local index of one that was not needed. It serves only for hints. */
  unused?: Registry;
  /** The folder of the project that binds it. */
  root?: string;
  /** Why it cannot be read. */
  failure?: Failure;
}

/** A registry and its upstreams. */
export type Chain = [Member, ...Member[]];

export function boundMember(namespace: string, { source, place, root }: Binding): Member {
  return { source, root, namedBy: { phrase: `the registry of ${namespace}/*`, place } };
}

export function boundMembers(bindings: Bindings): [namespace: string, Member][] {
  return Array.from(bindings, ([namespace, binding]) => [namespace, boundMember(namespace, binding)]);
}

export function isPublicRegistry({ source }: Member): boolean {
  return registryKey(source) === DEFAULT_REGISTRY;
}

export function isSameRegistry(a: Member, b: Member): boolean {
  return registryKey(a.source) === registryKey(b.source);
}

const FOLDER_FORM = "A folder is written ./NAME.";
/** Ends the hint for a registry that is not there. */
export const CHECK_REGISTRY = `Check --registry and VIX_REGISTRY. ${FOLDER_FORM}`;

/** Says which registry a fault is of, and where that registry is named. */
export function withRegistryNamed({ source, namedBy }: Member, faults: readonly Diagnostic[]): Diagnostic[] {
  const subject = namedBy ? `${registryName(source)}, ${namedBy.phrase},` : `The registry ${registryName(source)}`;
  const remedy = ({ hint }: Diagnostic): string => {
    const access = hint.endsWith(CHECK_REGISTRY) ? hint.slice(0, -CHECK_REGISTRY.length) : "";
    return `${access}Check its address in ${namedBy?.place.file}. ${FOLDER_FORM}`;
  };
  return faults.map((fault) => ({
    ...fault,
    ...(!fault.file && namedBy?.place),
    message: `${subject} cannot be read. ${fault.message}`,
    hint: namedBy && fault.code === "registry-missing" ? remedy(fault) : fault.hint,
  }));
}

/** Only a registry that is itself a folder may name a folder, which starts at its own. */
function upstreamSource(written: string, downstream: RegistrySource): RegistrySource | undefined {
  if (downstream.kind === "github") return githubRegistry(written);
  const source = attempt(() => readRegistry(written, downstream.path));
  return source instanceof Failure ? undefined : source;
}

/**
 * The registry that follows a chain, not yet opened. There is none after a registry that was not read, and none where
 * the chain comes back to one that is in it. An upstream that may not be used is there all the same, with its failure.
 */
export function nextUpstream(chain: readonly Member[]): Member | undefined {
  const last = chain.at(-1);
  const written = last?.registry?.policy.upstream?.trim();
  if (!last || !written) return undefined;
  const name = registryName(last.source);
  const place = { file: `${name}/${META_FILE}`, path: "policy.upstream" };
  const namedBy = { phrase: `the upstream of ${name}`, place };
  const source = upstreamSource(written, last.source);
  if (source && chain.some((member) => isSameRegistry(member, { source }))) return undefined;
  if (source && chain.length < LIMITS.registryChain) return { source, namedBy };

  const fault = source
    ? error(
        "limit-exceeded",
        `A chain of upstreams may have ${LIMITS.registryChain} registries, and ${name} names one more.`,
        "Ask its maintainers to shorten the chain.",
        place,
      )
    : error(
        "field-invalid",
        `The upstream of ${name}, ${quote(withoutCredentials(written))}, is not a repository on GitHub. Only a folder registry may name a folder.`,
        "Ask its maintainers to write OWNER/REPO there.",
        place,
      );
  return { source: { kind: "folder", path: withoutCredentials(written) }, namedBy, failure: new Failure([fault]) };
}
