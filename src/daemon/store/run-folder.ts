import { join } from 'node:path';

/** Where each part of one run is kept. No name in it comes from a client or a guest. */
export class RunFolder {
  constructor(readonly path: string) {}

  file(part: Part): string {
    return join(this.path, part);
  }

  writtenFile(index: number): string {
    return join(this.path, `written-${index}`);
  }

  view(name: string): string {
    return join(this.path, `view-${name}.json`);
  }

  checkpoint(name: string): string {
    return join(this.path, name);
  }
}

type Part =
  | 'run.json'
  | 'origin.json'
  | 'result.json'
  | 'journal.jsonl'
  | 'output'
  | 'input'
  | 'snapshot'
  | 'sample-names.json'
  | 'sample-index'
  | 'sample-rows'
  /** The temporary folder of the run's process. */
  | 'scratch';
