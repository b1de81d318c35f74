import { join } from 'node:path';

/** Where each part of one run is kept. No name in it comes from a client or a guest. */
export class RunFolder {
  readonly record: string;
  readonly result: string;
  readonly output: string;
  readonly snapshot: string;

  constructor(readonly path: string) {
    this.record = join(path, 'run.json');
    this.result = join(path, 'result.json');
    this.output = join(path, 'output');
    this.snapshot = join(path, 'snapshot');
  }

  writtenFile(index: number): string {
    return join(this.path, `written-${index}`);
  }
}
