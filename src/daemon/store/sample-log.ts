import { existsSync, readFileSync, renameSync, truncateSync, writeFileSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import type { Progress } from '../../run/result.js';
import { appendWhole, copyIfPresent, OWNER_ONLY_FILE, readRange, sizeOf, writeAt } from './files.js';
import type { RunFolder } from './run-folder.js';

const PHASES: Progress['phase'][] = ['fast-forward', 'warm-up', 'measuring', 'finishing'];
/** An entry of the index is five little-endian doubles. */
const enum Entry {
  Cycle = 0,
  Instructions = 8,
  HostSeconds = 16,
  Phase = 24,
  RowEnd = 32,
  Bytes = 40,
}

/** A sample as a run's process hands it over. */
export interface PackedSample {
  progress: Progress;
  /** Statistics that no earlier sample had. */
  newNames: string[];
  /** A double for each name so far, deflated. NaN stands for none. */
  row: Uint8Array;
}

export interface StoredSample {
  progress: Omit<Progress, 'fraction'>;
  hostSeconds: number;
  /** In the order of `names`; shorter if names were added later. */
  values: Float64Array;
}

/** A run's recorded samples, by rising cycle. It holds none of them in memory. */
export class SampleLog {
  count: number;
  private rowBytes = 0;
  private knownNames: string[] | null = null;

  constructor(
    private readonly folder: RunFolder,
    private readonly maxBytes: number,
  ) {
    this.count = Math.floor(sizeOf(this.indexPath) / Entry.Bytes);
    const stored = sizeOf(this.rowsPath);
    while (this.count > 0 && this.rowEnd(this.count - 1) > stored) this.count--;
    this.rowBytes = this.rowEnd(this.count - 1);
  }

  /** The log may grow meanwhile. The index goes first, so that all it refers to is copied too. */
  static async copy(from: RunFolder, to: RunFolder): Promise<void> {
    for (const part of ['sample-index', 'sample-names.json', 'sample-rows'] as const) {
      await copyIfPresent(from.file(part), to.file(part));
    }
  }

  get names(): string[] {
    const path = this.folder.file('sample-names.json');
    return (this.knownNames ??= existsSync(path) ? (JSON.parse(readFileSync(path, 'utf8')) as string[]) : []);
  }

  /** -1 if there is none. */
  get lastCycle(): number {
    return this.count === 0 ? -1 : this.entry(this.count - 1).readDoubleLE(Entry.Cycle);
  }

  get isFull(): boolean {
    return this.rowBytes >= this.maxBytes;
  }

  append(samples: PackedSample[], hostSeconds: number): void {
    const newNames = samples.flatMap((sample) => sample.newNames);
    if (newNames.length > 0) this.writeNames([...this.names, ...newNames]);
    if (samples.length === 0 || this.isFull) return;
    const entries = Buffer.alloc(samples.length * Entry.Bytes);
    let rowEnd = this.rowBytes;
    samples.forEach(({ progress, row }, index) => {
      const entry = entries.subarray(index * Entry.Bytes);
      entry.writeDoubleLE(progress.cycle, Entry.Cycle);
      entry.writeDoubleLE(progress.instructions, Entry.Instructions);
      entry.writeDoubleLE(hostSeconds, Entry.HostSeconds);
      entry.writeDoubleLE(PHASES.indexOf(progress.phase), Entry.Phase);
      entry.writeDoubleLE((rowEnd += row.length), Entry.RowEnd);
    });
    writeAt(this.rowsPath, this.rowBytes, Buffer.concat(samples.map(({ row }) => row)));
    appendWhole(this.indexPath, this.count * Entry.Bytes, entries);
    this.count += samples.length;
    this.rowBytes = rowEnd;
  }

  /** Forgets those after `cycle`. */
  cut(cycle: number): void {
    this.count = this.firstAfter(cycle);
    this.rowBytes = this.rowEnd(this.count - 1);
    if (existsSync(this.indexPath)) truncateSync(this.indexPath, this.count * Entry.Bytes);
    if (existsSync(this.rowsPath)) truncateSync(this.rowsPath, this.rowBytes);
  }

  /** The index of the first sample after `cycle`, or `count`. */
  firstAfter(cycle: number): number {
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.entry(middle).readDoubleLE(Entry.Cycle) > cycle) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  read(index: number): StoredSample {
    const entry = this.entry(index);
    const start = this.rowEnd(index - 1);
    const row = readRange(this.rowsPath, start, entry.readDoubleLE(Entry.RowEnd) - start).data;
    return {
      progress: {
        cycle: entry.readDoubleLE(Entry.Cycle),
        instructions: entry.readDoubleLE(Entry.Instructions),
        phase: PHASES[entry.readDoubleLE(Entry.Phase)],
      },
      hostSeconds: entry.readDoubleLE(Entry.HostSeconds),
      values: new Float64Array(new Uint8Array(inflateRawSync(row)).buffer),
    };
  }

  private get indexPath(): string {
    return this.folder.file('sample-index');
  }

  private get rowsPath(): string {
    return this.folder.file('sample-rows');
  }

  private entry(index: number): Buffer {
    return readRange(this.indexPath, index * Entry.Bytes, Entry.Bytes).data;
  }

  private rowEnd(index: number): number {
    return index < 0 ? 0 : this.entry(index).readDoubleLE(Entry.RowEnd);
  }

  private writeNames(names: string[]): void {
    const path = this.folder.file('sample-names.json');
    writeFileSync(`${path}.partial`, JSON.stringify(names), { mode: OWNER_ONLY_FILE, flush: true });
    renameSync(`${path}.partial`, path);
    this.knownNames = names;
  }
}
