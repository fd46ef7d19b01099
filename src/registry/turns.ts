// Shares a run among owners, so that one with many packages or pull requests cannot use it up.

import type { Entry } from "../core/entry/entry";
import { ownerOf } from "../core/formats/repo-url";

/** Whose turn an entry takes. */
export function ownerKey({ repo, namespace }: Entry): string {
  return ownerOf(repo.url) ?? namespace;
}

/** Each owner's first item, then each one's second, and so on. */
export function inTurns<T>(items: readonly T[], keyOf: (item: T) => unknown): T[] {
  const counts = new Map<unknown, number>();
  const turns = items.map((item) => {
    const turn = counts.get(keyOf(item)) ?? 0;
    counts.set(keyOf(item), turn + 1);
    return { item, turn };
  });
  return turns.sort((a, b) => a.turn - b.turn).map(({ item }) => item);
}

interface Queue<T> {
  owner: string;
  waiting: [index: number, item: T][];
  running: number;
}

function leastBusy<T>(queues: Iterable<Queue<T>>): Queue<T> | undefined {
  let least: Queue<T> | undefined;
  for (const queue of queues) {
    if (queue.running === 0) return queue;
    if (!least || queue.running < least.running) least = queue;
  }
  return least;
}

/**
 * Maps several items at once, and keeps their order. A free place goes to the owner with the fewest running. In a fixed
 * order, slow items would come to hold every place.
 */
export async function mapInTurns<T, Result>(
  items: readonly T[],
  { keyOf, concurrency }: { keyOf(item: T): string; concurrency: number },
  work: (item: T, owner: string) => Promise<Result>,
): Promise<Result[]> {
  const byOwner = Map.groupBy(items.entries(), ([, item]) => keyOf(item));
  const queues = new Set<Queue<T>>(byOwner.entries().map(([owner, waiting]) => ({ owner, waiting, running: 0 })));
  const results = new Array<Result>(items.length);
  const serve = async (): Promise<void> => {
    for (let queue = leastBusy(queues); queue; queue = leastBusy(queues)) {
      const [index, item] = queue.waiting.shift() as [number, T];
      queues.delete(queue);
      if (queue.waiting.length > 0) queues.add(queue);
      queue.running++;
      results[index] = await work(item, queue.owner).catch((thrown: unknown) => {
        queues.clear();
        throw thrown;
      });
      queue.running--;
    }
  };
  await Promise.all(Array.from({ length: concurrency }, serve));
  return results;
}
