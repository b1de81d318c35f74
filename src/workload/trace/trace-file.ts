import { closeSync, fstatSync, openSync, realpathSync, statSync, type BigIntStats } from 'node:fs';
import { BlockCache, type ReadBuffer } from './block-cache.js';
import { BlockFormat, viewBlock, type Block } from './block.js';
import { inspectContainer, type Container } from './container.js';
import { contentKey, fileIdentity, sha256 } from './content-key.js';
import { DecoderThread } from './decoder-thread.js';
import { Ending } from './ending.js';

/** Blocks that the cache would not take stay in memory, this many for each reader. */
const SPARE_BLOCKS = 4;

/** The trace files of one run. Cores that run the same file share its decoding, and all share one thread. */
export class TraceFiles {
  readonly cache = BlockCache.fromEnvironment();
  private readonly files = new Map<string, TraceFile>();
  private thread: DecoderThread | null = null;

  get decoder(): DecoderThread {
    return (this.thread ??= new DecoderThread());
  }

  open(path: string, cloudsuite: boolean): TraceFile {
    const stats = statSync(path, { bigint: true });
    if (!stats.isFile()) throw new Error('it is a folder, pipe or device');
    const identity = fileIdentity(realpathSync(path), stats);
    const name = `${identity} ${cloudsuite}`;
    let file = this.files.get(name);
    if (file === undefined) {
      const fd = openSync(path, 'r');
      try {
        file = new TraceFile(this, fd, stats, identity, cloudsuite);
      } catch (error) {
        closeSync(fd);
        throw error;
      }
      this.files.set(name, file);
    }
    file.readers++;
    return file;
  }

  release(file: TraceFile): void {
    if (--file.readers > 0) return;
    for (const [name, other] of this.files) if (other === file) this.files.delete(name);
    if (this.files.size === 0) {
      this.thread?.close();
      this.thread = null;
    }
    closeSync(file.container.fd);
  }
}

interface Stream {
  id: number;
  /** The block that it has been asked for, and has not yet delivered. */
  asked: number;
}

/** Gives any block of one trace: from the cache if it can, else from the decoder. */
export class TraceFile {
  readonly size: number;
  readonly container: Container;
  readers = 0;
  private readonly key: string = '';
  private readonly spare = new Map<number, Block>();
  /** Least recently used first. More than one only where readers drift apart without a cache. */
  private streams: Stream[] = [];

  constructor(
    private readonly owner: TraceFiles,
    fd: number,
    private readonly stats: BigIntStats,
    identity: string,
    private readonly cloudsuite: boolean,
  ) {
    this.size = Number(stats.size);
    this.container = inspectContainer(fd, this.size);
    const { cache } = owner;
    if (cache === null) return;
    this.key = sha256(`${BlockFormat.Version} ${cloudsuite} ${contentKey(fd, this.size, identity, cache)}`);
    cache.use(this.key);
  }

  /** The result may lie in `buffer`, and is then valid until that is used again. */
  block(index: number, buffer: ReadBuffer): Block {
    const spare = this.spare.get(index);
    if (spare !== undefined) return spare;
    const cached = this.owner.cache?.read(this.key, index, buffer);
    return cached ? viewBlock(cached) : this.decode(index);
  }

  private decode(index: number): Block {
    const stream = this.streamFor(index);
    if (stream.asked !== index) this.ask(stream, index);
    stream.asked = Infinity;
    const bytes = this.owner.decoder.receive(stream.id, index);
    const now = fstatSync(this.container.fd, { bigint: true });
    if (now.mtimeNs !== this.stats.mtimeNs || now.size !== this.stats.size) {
      throw new Error('it changed during the run');
    }
    const block = viewBlock(bytes);
    // One block ahead keeps the thread busy while this one is simulated, and wastes little at the end.
    if (block.ending === Ending.More) this.ask(stream, index + 1);

    if (!this.owner.cache?.write(this.key, index, bytes)) {
      this.spare.set(index, block);
      if (this.spare.size > SPARE_BLOCKS * this.readers) this.spare.delete([...this.spare.keys()][0]);
    }
    return block;
  }

  /** The stream that is nearest behind `index`; else an idle or new one; else the least recently used. */
  private streamFor(index: number): Stream {
    const behind = this.streams.filter(({ asked }) => asked <= index).sort((a, b) => b.asked - a.asked);
    const stream =
      behind.at(0) ??
      this.streams.find(({ asked }) => asked === Infinity) ??
      (this.streams.length < this.readers
        ? { id: this.owner.decoder.newStream(), asked: Infinity }
        : this.streams[0]);
    this.streams = [...this.streams.filter((other) => other !== stream), stream];
    return stream;
  }

  private ask(stream: Stream, index: number): void {
    stream.asked = index;
    const { container, cloudsuite } = this;
    this.owner.decoder.request({ stream: stream.id, index, container, cloudsuite });
  }
}
