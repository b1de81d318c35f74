import { BlockEncoder } from './block-encoder.js';
import type { Compression, Container } from './container.js';
import { FileInput, type Decompressor } from './decompress/file-input.js';
import { Damage, Ending } from './ending.js';
import { judgeHead, Layout } from './record.js';

const DECOMPRESSORS: Record<Compression, () => Promise<{ decompress: Decompressor }>> = {
  raw: () => Promise.resolve({ decompress: (input) => input.chunks() }),
  gzip: () => import('./decompress/gzip.js'),
  xz: () => import('./decompress/xz.js'),
  bzip2: () => import('./decompress/bzip2.js'),
  zstd: () => import('./decompress/zstd.js'),
};

const STAGING_BYTES = 128 * 1024;

/** Regroups `pieces` into aligned runs of whole records, once the start has been judged to be a trace's. */
async function* wholeRecords(
  pieces: ReturnType<Decompressor>,
  cloudsuite: boolean,
  recordWords: number,
): AsyncGenerator<Int32Array> {
  const words = new Int32Array(STAGING_BYTES / 4);
  const bytes = Buffer.from(words.buffer);
  let filled = 0;
  let judged = false;
  function* flush(): Generator<Int32Array> {
    if (!judged) {
      const verdict = judgeHead(bytes.subarray(0, Math.min(filled, Layout.HeadBytes)), cloudsuite);
      if (verdict !== Ending.More) throw new Damage(verdict);
      judged = true;
    }
    const whole = filled - (filled % (4 * recordWords));
    yield words.subarray(0, whole / 4);
    bytes.copyWithin(0, whole, filled);
    filled -= whole;
  }

  for await (const piece of pieces) {
    for (let taken = 0; taken < piece.length;) {
      const part = piece.subarray(taken, taken + STAGING_BYTES - filled);
      bytes.set(part, filled);
      filled += part.length;
      taken += part.length;
      if (judged || filled >= Layout.HeadBytes) yield* flush();
    }
  }
  yield* flush();
  if (filled > 0) throw new Damage(Ending.PartialRecord);
}

/** The packed blocks of a trace. Damage ends the last one; only a failure of the host is thrown. */
export async function* decodeBlocks(
  container: Container,
  cloudsuite: boolean,
): AsyncGenerator<Uint8Array<ArrayBuffer>, undefined> {
  const { decompress } = await DECOMPRESSORS[container.compression]();
  const input = new FileInput(container);
  const encoder = new BlockEncoder(cloudsuite);
  let ending = Ending.Complete;
  try {
    for await (const words of wholeRecords(decompress(input), cloudsuite, encoder.recordWords)) {
      for (let at = 0; (at = encoder.add(words, at, words.length)) < words.length;) {
        yield encoder.finishBefore(words, at, input.offset);
      }
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    ending = error.ending;
  }
  yield encoder.finish(ending, input.offset);
}
