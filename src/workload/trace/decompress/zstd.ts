import { ZSTDDecoder } from 'zstddec/stream';
import { errorMessage } from '../../../kernel/errors.js';
import { Damage, Ending } from '../ending.js';
import type { FileInput } from './file-input.js';

export async function* decompress(input: FileInput): AsyncGenerator<Uint8Array> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  // The library ignores zstd's errors and retries for ever. A good step takes at least one byte of the chunk
  // or gives output, so more empty steps than the chunk has bytes mean an error.
  let emptyStepsLeft = 0;
  function* chunks(): Generator<Uint8Array> {
    for (const chunk of input.chunks()) {
      emptyStepsLeft = chunk.length;
      yield chunk;
    }
  }
  try {
    for (const piece of decoder.decodeStreaming(chunks())) {
      if (piece.length > 0) yield piece;
      else if (emptyStepsLeft-- === 0) throw new Damage(Ending.Corrupt);
    }
  } catch (error) {
    throw errorMessage(error).startsWith('Incomplete stream') ? new Damage(Ending.CutOff) : error;
  }
}
