import { formatBytes, LIMITS } from "../../core/limits";
import type { Context } from "../context";
import { gitAuthorization } from "../github/token";
import type { Reply } from "../http";
import { send, Transient } from "../http";
import { objectCount, refusePack } from "./pack-reader";
import { uploadPackRequest } from "./smart-http";
import type { Wanted } from "./wire-protocol";
import { fetchRequest, packetLength } from "./wire-protocol";

/** The pieces of the pack in the reply to a fetch, as they arrive. */
export async function* packPieces(body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncIterable<Buffer> {
  let unread = Buffer.alloc(0);
  for await (const chunk of body) {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 4) {
      const length = packetLength(unread, 0);
      if (length < 0) refusePack("the reply is not in git's protocol");
      if (unread.length < length) break;
      // The pack is on side band 1. Lines of text never start with that byte.
      if (length > 5 && unread[4] === 1) yield unread.subarray(5, length);
      unread = unread.subarray(Math.max(length, 4));
    }
  }
}

/** One request for a commit's objects, with no git program. It is not repeated: the caller has another way. */
export async function fetchPack(context: Context, url: string, wanted: Wanted, isPrivate = false): Promise<Buffer> {
  const request = uploadPackRequest(
    context,
    url,
    fetchRequest(wanted),
    isPrivate ? await gitAuthorization(context) : undefined,
  );
  const read = async ({ status, body }: Reply): Promise<Buffer> => {
    if (status !== 200) refusePack(`the server answered ${status}`);
    const pieces: Buffer[] = [];
    let size = 0;
    async function* limited(): AsyncIterable<Uint8Array> {
      for await (const chunk of body) {
        size += chunk.length;
        if (size > LIMITS.responseBytes) refusePack(`it is larger than ${formatBytes(LIMITS.responseBytes)}`);
        yield chunk;
      }
    }
    for await (const piece of packPieces(limited())) {
      // A server that does not know our commit sends everything, which shows at once.
      if (pieces.push(piece) === 1 && piece.length >= 12) objectCount(piece);
    }
    return Buffer.concat(pieces);
  };
  return send(context, request, read).catch((thrown: unknown) => {
    if (thrown instanceof Transient) refusePack(thrown.message);
    throw thrown;
  });
}
