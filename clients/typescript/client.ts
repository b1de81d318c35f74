import type { Observable } from 'rxjs';
import { attachment } from './attachment.js';
import type { Draft, Encoding } from './codec.js';
import { Connection } from './connection.js';
import { DaemonError } from './errors.js';
import type {
  AttachRequest,
  Breakpoint,
  CreateRequest,
  DownloadRequest,
  Event,
  FollowReply,
  FollowRequest,
  ForkRequest,
  InspectReply,
  InspectRequest,
  JournalReply,
  Request,
  Run,
  SeriesReply,
  SeriesRequest,
  StepRequest,
  WrittenFile,
} from './generated/messages.js';
import { type ConnectionStatus, Link } from './link.js';
import type { Transport } from './transport.js';

/** Leaves room in a frame for base64 and the other fields. */
export const CHUNK_BYTES = 1024 * 1024;

/** A file to upload. `chunks` is only called if the daemon lacks it. */
export interface UploadSource {
  sha256: string;
  size: number;
  chunks(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

/** The result file. It has more fields, and gains more with each release. */
export interface ResultFile {
  status: string;
  exitCode: number;
  cycles: number;
  instructions: number;
  digest: string;
  warnings: string[];
  stats: Record<string, number>;
}

export interface RunOutcome {
  result: ResultFile;
  writtenFiles: WrittenFile[];
  hasSnapshot: boolean;
}

/** An entry of `fetchline list --json`, whose further fields depend on its kind. */
export interface CatalogueEntry {
  name: string;
  summary: string;
  [field: string]: unknown;
}

export interface Catalogue {
  machines: CatalogueEntry[];
  workloads: CatalogueEntry[];
  prefetchers: CatalogueEntry[];
  throttles: CatalogueEntry[];
  settings: { key: string; default: unknown; description: string; allowed: string; choices?: string[] }[];
}

type Options<Message> = Draft<Omit<Message, 'runId'>>;

/** Marks a request that does no harm twice, and so is sent again after a reconnection. */
const REPEATABLE = true;

/** A client of one daemon, on any platform. Every failure is a `DaemonError`. */
export class Client {
  private constructor(private readonly link: Link) {}

  static async over(
    transport: Transport,
    encoding: Encoding,
    reconnection?: { reopen(): Promise<Transport>; patienceMs: number },
  ): Promise<Client> {
    const again = reconnection && {
      open: async () => Connection.open(await reconnection.reopen(), encoding),
      patienceMs: reconnection.patienceMs,
    };
    return new Client(new Link(await Connection.open(transport, encoding), again ?? null));
  }

  /** The present one first. It completes after `closed`. */
  get status(): Observable<ConnectionStatus> {
    return this.link.status.asObservable();
  }

  /** Returns the hash by which `create` refers to the file. */
  async upload(source: UploadSource): Promise<string> {
    const { sha256, size } = source;
    const send = async (offset: number, data?: Uint8Array): Promise<boolean> =>
      (await this.link.request({ upload: { sha256, size, offset, data } }, 'upload')).upload.complete;
    if (await send(0)) return sha256;
    let offset = 0;
    for await (const chunk of source.chunks()) {
      for (const piece of pieces(chunk)) {
        if (await send(offset, piece)) return sha256;
        offset += piece.length;
      }
    }
    throw new DaemonError('INVALID', 'the file became shorter while it was being uploaded');
  }

  async uploadBytes(bytes: Uint8Array): Promise<string> {
    const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>));
    const sha256 = Array.from(hash, (byte) => byte.toString(16).padStart(2, '0')).join('');
    return this.upload({ sha256, size: bytes.length, chunks: () => [bytes] });
  }

  create(create: Draft<CreateRequest>): Promise<Run> {
    return this.control({ create });
  }

  /** Fails as `create` would, but starts nothing. */
  async validate(validate: Draft<CreateRequest>): Promise<void> {
    await this.link.request({ validate }, 'done', REPEATABLE);
  }

  /** Oldest first; with `limit`, only the newest so many. */
  async list({ limit = 0 } = {}): Promise<Run[]> {
    return (await this.link.request({ list: { limit } }, 'list', REPEATABLE)).list.runs;
  }

  async get(runId: string): Promise<Run> {
    return (await this.link.request({ get: { runId } }, 'run', REPEATABLE)).run;
  }

  /** With `force`, also a run that has not ended. */
  async delete(runId: string, { force = false } = {}): Promise<void> {
    await this.link.request({ delete: { runId, force } }, 'done');
  }

  catalogue(): Promise<Catalogue> {
    return this.document({ catalogue: {} });
  }

  /** Each subscription attaches anew, and completes after the `end` event. Unsubscribing detaches. */
  attach(runId: string, options: Options<AttachRequest> = {}): Observable<Event> {
    return attachment(this.link, { ...options, runId });
  }

  /** With `offset`, the run's `inputBytes` before these, they arrive once even if the connection is lost. */
  async sendInput(runId: string, bytes: Uint8Array, { offset }: { offset?: number } = {}): Promise<void> {
    for (const data of pieces(bytes)) {
      await this.link.request({ input: { runId, data, offset } }, 'done', offset !== undefined);
      if (offset !== undefined) offset += data.length;
    }
  }

  async endInput(runId: string): Promise<void> {
    await this.link.request({ input: { runId, end: true } }, 'done', REPEATABLE);
  }

  pause(runId: string): Promise<Run> {
    return this.control({ pause: { runId } });
  }

  /** By so many cycles, or by instructions or bus events. */
  step(runId: string, by: number | Options<StepRequest>): Promise<Run> {
    return this.control({ step: { ...(typeof by === 'number' ? { cycles: by } : by), runId } });
  }

  resume(runId: string): Promise<Run> {
    return this.control({ resume: { runId } });
  }

  cancel(runId: string): Promise<Run> {
    return this.control({ cancel: { runId } });
  }

  /** 0 for full speed. */
  pace(runId: string, cyclesPerSecond: number): Promise<Run> {
    return this.control({ pace: { runId, cyclesPerSecond } });
  }

  /** The new breakpoint is the last of the run's. */
  setBreakpoint(runId: string, breakpoint: Draft<Breakpoint>): Promise<Run> {
    return this.control({ setBreakpoint: { runId, breakpoint } });
  }

  /** All of them unless one is named. */
  clearBreakpoint(runId: string, id = 0): Promise<Run> {
    return this.control({ clearBreakpoint: { runId, id } });
  }

  /** Changes prefetchers or throttles at the present cycle. */
  change(runId: string, settings: string[]): Promise<Run> {
    return this.control({ change: { runId, settings } });
  }

  /** Returns the new run. */
  fork(runId: string, options: Options<ForkRequest> = {}): Promise<Run> {
    return this.control({ fork: { ...options, runId } });
  }

  rewind(runId: string, cycle: number, { dropChanges = false } = {}): Promise<Run> {
    return this.control({ rewind: { runId, cycle, dropChanges } });
  }

  /** Advances a paused run through its next miss. */
  async follow(runId: string, options: Options<FollowRequest> = {}): Promise<FollowReply> {
    return (await this.link.request({ follow: { ...options, runId } }, 'follow')).follow;
  }

  async inspect(runId: string, options: Options<InspectRequest> = {}): Promise<InspectReply> {
    return (await this.link.request({ inspect: { ...options, runId } }, 'inspect', REPEATABLE)).inspect;
  }

  view<View = unknown>(runId: string, name: string): Promise<View> {
    return this.document({ view: { runId, name } });
  }

  async series(runId: string, options: Options<SeriesRequest> = {}): Promise<SeriesReply> {
    return (await this.link.request({ series: { ...options, runId } }, 'series', REPEATABLE)).series;
  }

  async journal(runId: string): Promise<JournalReply> {
    return (await this.link.request({ journal: { runId } }, 'journal', REPEATABLE)).journal;
  }

  /** Takes a snapshot of a paused run, for `downloadSnapshot`. */
  async save(runId: string): Promise<void> {
    await this.link.request({ save: { runId } }, 'done');
  }

  /** Waits for the run to end, unless `wait` is false. */
  async result(runId: string, { wait = true } = {}): Promise<RunOutcome> {
    const reply = await this.link.request({ result: { runId, wait } }, 'result', REPEATABLE);
    const { resultJson, writtenFiles, hasSnapshot } = reply.result;
    return { result: JSON.parse(resultJson) as ResultFile, writtenFiles, hasSnapshot };
  }

  downloadSnapshot(runId: string): AsyncGenerator<Uint8Array> {
    return this.download({ runId, snapshot: {} });
  }

  downloadWrittenFile(runId: string, name: string): AsyncGenerator<Uint8Array> {
    return this.download({ runId, writtenFile: name });
  }

  /** Runs go on without their client. */
  close(): void {
    this.link.close();
  }

  private async control(request: Draft<Request>): Promise<Run> {
    return (await this.link.request(request, 'run')).run;
  }

  private async document<Content>(request: Draft<Request>): Promise<Content> {
    return JSON.parse((await this.link.request(request, 'document', REPEATABLE)).document.json) as Content;
  }

  private async *download(item: Draft<DownloadRequest>): AsyncGenerator<Uint8Array> {
    for (let offset = 0; ;) {
      const { download } = await this.link.request({ download: { ...item, offset } }, 'download', REPEATABLE);
      yield download.data;
      offset += download.data.length;
      if (offset >= download.size) return;
    }
  }
}

function* pieces(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    yield bytes.subarray(start, start + CHUNK_BYTES);
  }
}
