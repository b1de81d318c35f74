import { closeSync, openSync, writeFileSync } from 'node:fs';
import { withFile } from '../../kernel/file-errors.js';
import { PacketKind, type Packet, type TreeObserver } from '../../ports/memory-tree.js';

const HEADER = 'client,leaf,serial,kind,line,memory,release,acceptance,response,latency\n';
const CHUNK_CHARACTERS = 64 * 1024;

/** Streams a CSV row for each request of a memory tree, in the order of the responses. It changes no result. */
export class RequestLog implements TreeObserver {
  private file: number | null;
  private pending = HEADER;
  /** Kept for `close`, so that a full disk does not cost the run its result. */
  private failure: Error | null = null;

  /** `leaves` has that of each client. */
  constructor(
    private readonly path: string,
    private readonly leaves: readonly number[],
  ) {
    this.file = withFile(`write ${path}`, () => openSync(path, 'w'));
  }

  completed({ client, serial, kind, line, memory, releasedAt, acceptedAt }: Packet, now: number): void {
    const access = kind === PacketKind.Write ? 'write' : 'read';
    this.pending +=
      `${client},${this.leaves[client]},${serial},${access},${line},${memory},` +
      `${releasedAt},${acceptedAt},${now},${now - releasedAt}\n`;
    if (this.pending.length >= CHUNK_CHARACTERS) this.flush();
  }

  /** Throws if any row could not be written. */
  finish(): void {
    this.close();
    if (this.failure !== null) throw this.failure;
  }

  close(): void {
    this.flush();
    if (this.file !== null) closeSync(this.file);
    this.file = null;
  }

  private flush(): void {
    const { file, pending } = this;
    this.pending = '';
    if (file === null || this.failure !== null) return;
    try {
      withFile(`write ${this.path}`, () => writeFileSync(file, pending));
    } catch (error) {
      this.failure = error as Error;
    }
  }
}
