import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import type { Client, NamedUpload } from '../../typescript/browser.js';
import { percent } from '../core/format.js';

const PIECE_BYTES = 1024 * 1024;

/** Reads in pieces, since a trace may be larger than the page's memory. */
export async function upload(
  client: Client,
  file: File,
  report: (progress: string) => void,
): Promise<NamedUpload> {
  async function* pieces(activity: string): AsyncGenerator<Uint8Array> {
    for (let start = 0; start < file.size; start += PIECE_BYTES) {
      report(`${activity} ${file.name}: ${percent(start / file.size)}`);
      yield new Uint8Array(await file.slice(start, start + PIECE_BYTES).arrayBuffer());
    }
  }
  const hash = sha256.create();
  for await (const piece of pieces('Reading')) hash.update(piece);
  const source = { sha256: bytesToHex(hash.digest()), size: file.size, chunks: () => pieces('Sending') };
  return { name: file.name, sha256: await client.upload(source) };
}
