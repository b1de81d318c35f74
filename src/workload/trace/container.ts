import { readSync } from 'node:fs';
import { Damage, Ending } from './ending.js';
import { Layout, readsAsRecords, recordBytes } from './record.js';

export type Compression = 'raw' | 'gzip' | 'xz' | 'bzip2' | 'zstd';

/** An open file, and what can be learnt of it without decompressing. Plain data: it goes to the worker. */
export interface Container {
  fd: number;
  compression: Compression;
  /** The byte ranges to decode in turn: an xz file's streams, or the whole of any other file. */
  extents: { start: number; end: number }[];
  /** Where the format states it. */
  contentBytes: number | null;
}

const MAGIC: [Compression, RegExp][] = [
  ['gzip', /^1f8b08/],
  ['xz', /^fd377a585a00/],
  ['bzip2', /^425a683[1-9]/],
  ['zstd', /^(28b52ffd|5.2a4d18)/],
];

const enum Xz {
  /** A stream's header, and its footer. */
  EdgeBytes = 12,
  MaxIndexBytes = 1 << 26,
}

/** Up to `length` bytes; fewer only at the end of the file. */
export function readAt(
  fd: number,
  position: number,
  length: number,
  bytes = Buffer.allocUnsafeSlow(length),
): Buffer {
  let filled = 0;
  for (let count = -1; count !== 0 && filled < length; filled += count) {
    count = readSync(fd, bytes, filled, length - filled, position + filled);
  }
  return bytes.subarray(0, filled);
}

export function inspectContainer(fd: number, size: number): Container {
  const compression = compressionOf(readAt(fd, 0, Layout.HeadBytes));
  if (compression === 'xz') return inspectXz(fd, size);
  const contentBytes = compression === 'raw' ? size : null;
  return { fd, compression, extents: [{ start: 0, end: size }], contentBytes };
}

function compressionOf(head: Buffer): Compression {
  // A raw trace starts with an address, which may spell a magic number by chance.
  const fits = (cloudsuite: boolean): boolean =>
    head.length % recordBytes(cloudsuite) === 0 && readsAsRecords(head, cloudsuite);
  if (fits(false) || fits(true)) return 'raw';
  return MAGIC.find(([, magic]) => magic.test(head.toString('hex', 0, 6)))?.[0] ?? 'raw';
}

/** Finds the streams from the back: a footer gives the size of its index, and the index that of the blocks. */
function inspectXz(fd: number, size: number): Container {
  const extents: Container['extents'] = [];
  let contentBytes = 0;
  for (let end = size; end > 0;) {
    end = skipPadding(fd, end);
    const footer = readAt(fd, Math.max(0, end - Xz.EdgeBytes), Xz.EdgeBytes);
    if (end % 4 !== 0 || footer.toString('latin1', 10) !== 'YZ') throw new Damage(Ending.CutOff);

    const indexBytes = (footer.readUInt32LE(4) + 1) * 4;
    const indexStart = end - Xz.EdgeBytes - indexBytes;
    if (indexStart < Xz.EdgeBytes || indexBytes > Xz.MaxIndexBytes) throw new Damage(Ending.Corrupt);
    const index = sumIndex(readAt(fd, indexStart, indexBytes));
    const start = indexStart - index.blockBytes - Xz.EdgeBytes;
    if (start < 0 || compressionOf(readAt(fd, start, 6)) !== 'xz') throw new Damage(Ending.Corrupt);
    extents.push({ start, end });
    contentBytes += index.contentBytes;
    end = start;
  }
  return { fd, compression: 'xz', extents: extents.reverse(), contentBytes };
}

/** Zeros may follow a stream. The file starts with a magic number, so the search ends. */
function skipPadding(fd: number, end: number): number {
  for (let length = 64; ; length = 65536) {
    const start = Math.max(0, end - length);
    const last = readAt(fd, start, end - start).findLastIndex((byte) => byte !== 0);
    if (last >= 0 || start === 0) return start + last + 1;
    end = start;
  }
}

function sumIndex(index: Buffer): { blockBytes: number; contentBytes: number } {
  let at = 1;
  const nextNumber = (): number => {
    let value = 0;
    for (let scale = 1; at < index.length && scale < 2 ** 63; scale *= 128) {
      const byte = index[at++];
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Damage(Ending.Corrupt);
  };
  const sums = { blockBytes: 0, contentBytes: 0 };
  for (let blocks = nextNumber(); blocks > 0; blocks--) {
    sums.blockBytes += 4 * Math.ceil(nextNumber() / 4);
    sums.contentBytes += nextNumber();
  }
  return sums;
}
