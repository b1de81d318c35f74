import { createRequire } from 'node:module';
import { errorMessage } from '../../../kernel/errors.js';
import { Damage, Ending } from '../ending.js';
import type { FileInput } from './file-input.js';
import { decompressByCommand } from './xz-command.js';

type Library = typeof import('xz-decompress');

/** XZ Embedded's `xz_ret` values. */
const ENDINGS: Record<string, Ending | undefined> = {
  2: Ending.Unsupported,
  4: Ending.Unsupported,
  5: Ending.Corrupt,
  6: Ending.Unsupported,
  7: Ending.Corrupt,
  8: Ending.Corrupt,
};

/** The library locks its module for a stream's whole life, so each open file needs a copy of its own. */
function loadPrivateCopy(): Library {
  const require = createRequire(import.meta.url);
  const path = require.resolve('xz-decompress');
  Reflect.deleteProperty(require.cache, path);
  return require(path) as Library;
}

/** The built-in decoder takes over wherever the command stops, and is the one that names any damage. */
export async function* decompress(input: FileInput): AsyncGenerator<Uint8Array> {
  const command = decompressByCommand(input);
  let delivered = 0;
  try {
    let step = await command.next();
    for (; !step.done; step = await command.next()) {
      delivered += step.value.length;
      yield step.value;
    }
    if (step.value) return;
  } finally {
    await command.return(false);
  }
  for await (const piece of decompressBuiltIn(input)) {
    if (delivered < piece.length) yield piece.subarray(delivered);
    delivered = Math.max(0, delivered - piece.length);
  }
}

async function* decompressBuiltIn(input: FileInput): AsyncGenerator<Uint8Array> {
  const { XzReadableStream } = loadPrivateCopy();
  for (const extent of input.container.extents) {
    const chunks = input.chunks(extent);
    const compressed = new ReadableStream<Uint8Array>({
      pull(controller) {
        const { value } = chunks.next();
        if (value === undefined) controller.close();
        else controller.enqueue(value);
      },
    });
    try {
      yield* new XzReadableStream(compressed);
    } catch (error) {
      const ending = ENDINGS[/error code (\d+)/.exec(errorMessage(error))?.[1] ?? ''];
      throw ending === undefined ? error : new Damage(ending);
    }
  }
}
