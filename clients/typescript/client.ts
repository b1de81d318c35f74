import type { Observable } from 'rxjs';
import { type Draft, type Encoding, PROTOCOL_VERSION } from './codec.js';
import { Connection } from './connection.js';
import { DaemonError } from './errors.js';
import type {
  AttachRequest,
  CreateRequest,
  DownloadRequest,
  Event,
  Request,
  Run,
  WrittenFile,
} from './generated/messages.js';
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

/** One connection to a daemon, on any platform. Every failure is a `DaemonError`. */
export class Client {
  private constructor(private readonly connection: Connection) {}

  static async over(transport: Transport, encoding: Encoding): Promise<Client> {
    const connection = new Connection(transport, encoding);
    try {
      await connection.request({ hello: { protocolVersion: PROTOCOL_VERSION } }, 'hello');
    } catch (error) {
      connection.close();
      throw error;
    }
    return new Client(connection);
  }

  /** Returns the hash by which `create` refers to the file. */
  async upload(source: UploadSource): Promise<string> {
    const { sha256, size } = source;
    const send = async (offset: number, data?: Uint8Array): Promise<boolean> =>
      (await this.connection.request({ upload: { sha256, size, offset, data } }, 'upload')).upload.complete;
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
    const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
    const sha256 = Array.from(hash, (byte) => byte.toString(16).padStart(2, '0')).join('');
    return this.upload({ sha256, size: bytes.length, chunks: () => [bytes] });
  }

  create(create: Draft<CreateRequest>): Promise<Run> {
    return this.control({ create });
  }

  async list(): Promise<Run[]> {
    return (await this.connection.request({ list: {} }, 'list')).list.runs;
  }

  /** Each subscription attaches anew, and completes after the `end` event. Unsubscribing detaches. */
  attach(runId: string, options: Partial<Omit<AttachRequest, 'runId'>> = {}): Observable<Event> {
    return this.connection.subscribe({ ...options, runId });
  }

  async sendInput(runId: string, bytes: Uint8Array): Promise<void> {
    for (const data of pieces(bytes)) await this.connection.request({ input: { runId, data } }, 'done');
  }

  async endInput(runId: string): Promise<void> {
    await this.connection.request({ input: { runId, end: true } }, 'done');
  }

  pause(runId: string): Promise<Run> {
    return this.control({ pause: { runId } });
  }

  step(runId: string, cycles: number): Promise<Run> {
    return this.control({ step: { runId, cycles } });
  }

  resume(runId: string): Promise<Run> {
    return this.control({ resume: { runId } });
  }

  cancel(runId: string): Promise<Run> {
    return this.control({ cancel: { runId } });
  }

  /** Takes a snapshot of a paused run, for `downloadSnapshot`. */
  async save(runId: string): Promise<void> {
    await this.connection.request({ save: { runId } }, 'done');
  }

  /** Waits for the run to end, unless `wait` is false. */
  async result(runId: string, { wait = true } = {}): Promise<RunOutcome> {
    const reply = await this.connection.request({ result: { runId, wait } }, 'result');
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
    this.connection.close();
  }

  private async control(request: Draft<Request>): Promise<Run> {
    return (await this.connection.request(request, 'run')).run;
  }

  private async *download(item: Draft<DownloadRequest>): AsyncGenerator<Uint8Array> {
    for (let offset = 0; ;) {
      const { download } = await this.connection.request({ download: { ...item, offset } }, 'download');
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
