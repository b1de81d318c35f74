import { spawn } from 'node:child_process';
import { Readable } from 'node:stream';
import type { FileInput } from './file-input.js';

/**
 * Decompresses through the host's `xz`, which is several times faster than the WebAssembly decoder.
 * Returns whether it reached the end; false if the command is missing or finds the file damaged.
 */
export async function* decompressByCommand(input: FileInput): AsyncGenerator<Uint8Array, boolean> {
  const command = process.env.FETCHLINE_XZ ?? 'xz';
  if (command === '') return false;
  const child = spawn(command, ['--decompress', '--stdout', '--threads=1'], {
    stdio: ['pipe', 'pipe', 'ignore'],
    env: { PATH: process.env.PATH },
    // Ctrl-C is for the run to handle. The command ends by itself when its pipes close.
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  const succeeded = new Promise<boolean>((resolve) => {
    child.once('error', () => resolve(false)).once('close', (status) => resolve(status === 0));
  });
  if (child.pid === undefined) return succeeded;
  const { extents } = input.container;
  const source = Readable.from(input.chunks({ start: 0, end: extents[extents.length - 1].end }), {
    highWaterMark: 1,
  });
  source.on('error', () => child.kill()).pipe(child.stdin.on('error', () => source.destroy()));
  try {
    yield* child.stdout as AsyncIterable<Uint8Array>;
    return await succeeded;
  } finally {
    source.destroy();
    child.kill();
  }
}
