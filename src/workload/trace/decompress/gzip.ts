import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { Damage, Ending } from '../ending.js';
import type { FileInput } from './file-input.js';

/** Feeds zlib by hand: iterating over a stream would lose what it had buffered before an error. */
export async function* decompress(input: FileInput): AsyncGenerator<Uint8Array> {
  const gunzip = createGunzip({ chunkSize: 256 * 1024 });
  const output: Buffer[] = [];
  let wake = (): void => {};
  gunzip.on('data', (piece: Buffer) => output.push(piece));
  const failure = finished(gunzip).then(
    () => null,
    (error: NodeJS.ErrnoException) => error,
  );
  void failure.then(() => wake());
  try {
    for (const chunk of input.chunks()) {
      if (gunzip.destroyed) break;
      await new Promise<void>((resolve) => {
        // After an error zlib never calls back.
        wake = resolve;
        gunzip.write(chunk, () => resolve());
      });
      yield* output.splice(0);
    }
    gunzip.end();
    const error = await failure;
    yield* output;
    if (error?.code === 'Z_BUF_ERROR') throw new Damage(Ending.CutOff);
    if (error?.code === 'Z_DATA_ERROR') throw new Damage(Ending.Corrupt);
    if (error !== null) throw error;
  } finally {
    gunzip.destroy();
  }
}
