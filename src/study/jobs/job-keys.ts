import { closeSync, fstatSync, openSync, realpathSync } from 'node:fs';
import { withFile } from '../../kernel/file-errors.js';
import { hashFile } from '../../kernel/hash-file.js';
import { hashPlugins } from '../../run/plugins/source.js';
import type { InputFile } from '../../run/request.js';
import { BlockCache } from '../../workload/trace/block-cache.js';
import { contentHash, fileIdentity, sha256 } from '../../workload/trace/content-key.js';
import type { Job } from './job.js';

/** Names a job by all that decides its outcome: the model's code, the request, its plug-ins and its files' bytes. */
export class JobKeys {
  /** The hash of the simulator's code. */
  readonly model: string;
  private readonly contents = new Map<string, string>();
  private readonly remembered = BlockCache.fromEnvironment();
  private readonly known = new WeakMap<Job, string>();

  /** `modelFiles` hold the simulator's code. */
  constructor(modelFiles: string[]) {
    this.model = sha256(modelFiles.map((path) => this.contentOf(path)).join());
  }

  keyOf(job: Job): string {
    const key = this.known.get(job) ?? this.compute(job);
    this.known.set(job, key);
    return key;
  }

  private compute({ request, measuredCycles, standardInput }: Job): string {
    const byContent = (file: InputFile): InputFile => ({ ...file, path: this.contentOf(file.path) });
    const located = {
      workloads: request.workloads.map(byContent),
      files: request.files.map(byContent),
      plugins: hashPlugins(request.plugins),
    };
    const input = standardInput === undefined ? null : this.contentOf(standardInput);
    return sha256(canonicalJson([this.model, { ...request, ...located }, measuredCycles, input]));
  }

  /** The SHA-256 of a file. */
  contentOf(path: string): string {
    const key = this.contents.get(path) ?? withFile(`read ${path}`, () => this.hash(path));
    this.contents.set(path, key);
    return key;
  }

  private hash(path: string): string {
    if (this.remembered === null) return hashFile(path);
    const descriptor = openSync(path, 'r');
    try {
      const stats = fstatSync(descriptor, { bigint: true });
      const identity = fileIdentity(realpathSync(path), stats);
      return contentHash(descriptor, Number(stats.size), identity, this.remembered);
    } finally {
      closeSync(descriptor);
    }
  }
}

/** The same text whatever the order in which keys were added. */
export function canonicalJson(data: unknown): string {
  return JSON.stringify(data, (_, value: unknown) =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}
