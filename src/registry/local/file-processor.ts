// Validates a registry's files and stores them as git objects. For a large registry, a second thread shares the work.

import { availableParallelism } from "node:os";
import type { ArchiveFile } from "../../io/files/tarball";
import type { RepositoryWriter } from "../../io/git/repository-writer";
import { type Batch, type BatchReply, type ProcessedFile, processBatch, processFile } from "./file-batch";
import type { ReadFile } from "./read-entry-file";

const BATCH_BYTES = 512 * 1024;
/** Less than this is processed in about the time that a thread takes to start. */
const BYTES_BEFORE_THREAD = 2 * 2 ** 20;
/** When the thread is this far behind, the caller's thread takes the next batch. That also bounds the memory. */
const MAX_WAITING_BATCHES = 6;

class BatchThread {
  // main.ts has such a thread run `serveBatches`.
  private readonly worker = new Worker(Bun.main);
  private readonly waiting: PromiseWithResolvers<ProcessedFile[]>[] = [];
  private readonly freeBuffers: ArrayBuffer[] = [];
  /** A thread that is slow to start, or cannot, is given nothing. */
  private isReady = false;

  constructor() {
    this.worker.onmessage = ({ data }: MessageEvent<BatchReply | "ready">): void => {
      this.isReady = true;
      if (data === "ready") return;
      this.freeBuffers.push(data.buffer);
      this.waiting.shift()?.resolve(data.files);
    };
    this.worker.onerror = ({ message }): void => {
      this.isReady = false;
      for (const { reject } of this.waiting.splice(0)) reject(new Error(message));
    };
  }

  get hasRoom(): boolean {
    return this.isReady && this.waiting.length < MAX_WAITING_BATCHES;
  }

  /** Takes the batch's buffer away. */
  process(batch: Batch): Promise<ProcessedFile[]> {
    const reply = Promise.withResolvers<ProcessedFile[]>();
    this.waiting.push(reply);
    this.worker.postMessage(batch, [batch.buffer]);
    return reply.promise;
  }

  emptyBatch(): Batch {
    return { buffer: this.freeBuffers.pop() ?? new ArrayBuffer(BATCH_BYTES), files: [] };
  }

  stop(): void {
    this.worker.onmessage = null;
    this.worker.terminate();
  }
}

export class FileProcessor implements Disposable {
  /** In the order of the files, whichever thread read them. */
  private readonly results: (ReadFile[] | Promise<ReadFile[]>)[] = [];
  private bytesAdded = 0;
  private thread?: BatchThread;
  private batch?: Batch;

  constructor(private readonly writer: RepositoryWriter) {}

  add(file: ArchiveFile): void {
    const { path, mode, bytes } = file;
    this.bytesAdded += bytes.length;
    if (!this.thread && this.bytesAdded > BYTES_BEFORE_THREAD && availableParallelism() > 1)
      this.thread = new BatchThread();
    if (!this.thread || bytes.length > BATCH_BYTES) {
      this.addResult(this.track(processFile(file)));
      return;
    }
    if (this.batchBytes + bytes.length > BATCH_BYTES) this.sendBatch();
    this.batch ??= this.thread.emptyBatch();
    const start = this.batchBytes;
    new Uint8Array(this.batch.buffer).set(bytes, start);
    this.batch.files.push({ path, mode, start, end: start + bytes.length });
  }

  /** For a file that needs no more work. */
  addResult(result: ReadFile): void {
    this.processBatchHere();
    this.results.push([result]);
  }

  /** Waits until every file is tracked, and returns what was read from them. */
  async finish(): Promise<ReadFile[]> {
    this.processBatchHere();
    return (await Promise.all(this.results)).flat();
  }

  private get batchBytes(): number {
    return this.batch?.files.at(-1)?.end ?? 0;
  }

  private track({ path, mode, blob, read }: ProcessedFile): ReadFile {
    this.writer.track(path, mode, blob);
    return read;
  }

  private sendBatch(): void {
    if (!this.batch || !this.thread?.hasRoom) {
      this.processBatchHere();
      return;
    }
    const tracked = this.thread.process(this.batch).then((files) => files.map((file) => this.track(file)));
    // Avoids an unhandled rejection until it is awaited.
    tracked.catch(() => {});
    this.results.push(tracked);
    this.batch = undefined;
  }

  private processBatchHere(): void {
    if (!this.batch) return;
    this.results.push(processBatch(this.batch).map((file) => this.track(file)));
    this.batch.files = [];
  }

  [Symbol.dispose](): void {
    this.thread?.stop();
  }
}
