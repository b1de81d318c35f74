import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../kernel/errors.js';
import { withFile } from '../../kernel/file-errors.js';
import { sha256 } from '../../workload/trace/content-key.js';
import type { Job, JobOutcome } from '../jobs/job.js';
import type { JobKeys } from '../jobs/job-keys.js';
import { readShard, SHARD_ENDING, type ShardFile } from './shard-file.js';

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

/** The distinct jobs of a command, which every host that has the same inputs and build lists alike. */
export class Division {
  readonly plan: string;
  private readonly jobs: [key: string, job: Job][];

  constructor(
    jobs: Job[],
    private readonly keys: JobKeys,
  ) {
    this.jobs = [...new Map([...new Set(jobs)].map((job) => [keys.keyOf(job), job]))];
    this.plan = sha256(this.jobs.map(([key]) => key).join());
  }

  /** Dealt in turn, so that each shard gets its share of every workload. */
  jobsOf({ index, count }: Shard): [key: string, job: Job][] {
    return this.jobs.filter((_, place) => place % count === index - 1);
  }

  /** The outcome of every job, from shard files and folders of them. Shards of other commands may lie among them. */
  merge(places: string[]): Map<string, JobOutcome> {
    const files = places.flatMap(shardsAt).map((path) => ({ path, ...readShard(path) }));
    const own = files.filter(({ plan }) => plan === this.plan);
    const divisions = [...new Set(own.map(({ count }) => count))].map((count) => {
      const shards = own.filter((shard) => shard.count === count);
      const present = new Set(shards.map(({ index }) => index));
      const missing = Array.from({ length: count }, (_, at) => at + 1).filter((index) => !present.has(index));
      return { count, shards, missing };
    });
    const best = divisions.sort((a, b) => a.missing.length / a.count - b.missing.length / b.count).at(0);
    if (best?.missing.length === 0) return new Map(best.shards.flatMap(({ outcomes }) => [...outcomes]));
    const stranger = files.find(({ plan }) => plan !== this.plan);
    const aside = stranger === undefined ? '' : `. ${stranger.path} ${this.faultOf(stranger)}`;
    if (best === undefined)
      throw new InputError(`${places.join(', ')}: there is no shard of this command${aside}`);
    const { missing, count } = best;
    const [noun, verb] = missing.length === 1 ? ['shard', 'is'] : ['shards', 'are'];
    throw new InputError(
      `${noun} ${rangesOf(missing)} of ${count} ${verb} missing; run --shard ${missing[0]}/${count}` +
        `${missing.length > 1 ? ' and the others' : ''}${aside}`,
    );
  }

  private faultOf({ model, release }: ShardFile): string {
    return model === this.keys.model
      ? 'was made with other options, inputs or plug-ins'
      : `was made by another model version (${release}, model ${model.slice(0, 12)})`;
  }
}

function shardsAt(place: string): string[] {
  return withFile(`read ${place}`, () => {
    if (!statSync(place).isDirectory()) return [place];
    const names = readdirSync(place).filter((name) => name.endsWith(SHARD_ENDING));
    return names.sort().map((name) => join(place, name));
  });
}

/** As Slurm's `--array` takes them: `2,5-9`. */
function rangesOf(rising: number[]): string {
  const ranges: number[][] = [];
  for (const number of rising) {
    const last = ranges.at(-1);
    if (last?.at(-1) === number - 1) last[1] = number;
    else ranges.push([number]);
  }
  return ranges.map((range) => range.join('-')).join(',');
}
