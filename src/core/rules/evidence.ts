// What the rules get to know of a package's repository. A `Failure` says why something could not be learnt.

import type { Failure } from "../diagnostics/diagnostic";
import type { Snapshot } from "../package/snapshot";

/** What a repository says of itself over git's protocol. */
export interface Refs {
  /** Tag names and the commits they peel to. */
  tags: Map<string, string>;
  /** The names of annotated tags, and the objects that hold their dates. */
  tagObjects: Map<string, string>;
  head?: string;
  defaultBranch?: string;
  /** The repository's present address, after a rename or transfer. */
  redirectedTo?: string;
  isPrivate?: boolean;
}

/** What GitHub's API says of a repository. */
export interface RepoIdentity {
  id: number;
  ownerId: number;
  url: string;
  isPrivate?: boolean;
}

export interface Evidence {
  refs: Refs | Failure;
  /** By version, for each added version whose tag is right. */
  snapshots: Map<string, Snapshot | Failure>;
  /** Likewise for the published versions that are completed, and for those that the entry's metadata came from. */
  publishedTags?: Map<string, Snapshot | Failure>;
  /** Absent where the API was not asked, as for a repository that is not on GitHub. */
  identity?: RepoIdentity | Failure;
  /** Of an entry that exists: whether the repository at its address has any of its published commits. */
  holdsHistory?: boolean | Failure;
  /** Of a new package beside others: whether its owner still has one of their repositories. */
  ownsNeighbour?: boolean | Failure;
  /** When it was gathered, in milliseconds since 1970. */
  time: number;
  /** Throws once judging it has taken too long. */
  checkTime?(): void;
}
