import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { constants, deflateRawSync } from 'node:zlib';
import type * as Crc32 from 'crc-32';

/**
 * Compresses a file piece by piece, synchronously. The pieces make one gzip member or one xz stream, so
 * that a reader which stops at the end of the first still gets them all.
 */
export interface Compressor {
  readonly pieceBytes: number;
  header(): Uint8Array;
  piece(bytes: Uint8Array): Uint8Array;
  trailer(): Uint8Array;
}

const MIB = 1 << 20;
const NOTHING = new Uint8Array(0);

/** Goes by the last letters of the name, as ChampSim does when it reads. */
export function compressorFor(path: string): Compressor {
  if (/(bz2|\.zstd?)$/.test(path)) throw new Error('only raw, .gz and .xz traces can be written; rename it');
  if (path.endsWith('gz')) return new Gzip();
  if (path.endsWith('xz')) return new Xz();
  return { pieceBytes: MIB, header: () => NOTHING, piece: (bytes) => bytes, trailer: () => NOTHING };
}

function crc32(bytes: Uint8Array, soFar = 0): number {
  // Loaded here because most runs export nothing, and would pay for its tables at start-up.
  return (createRequire(import.meta.url)('crc-32') as typeof Crc32).buf(bytes, soFar);
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(value | 0);
  return bytes;
}

class Gzip implements Compressor {
  readonly pieceBytes = 4 * MIB;
  private crc = 0;
  private size = 0;

  header(): Uint8Array {
    return Buffer.from('1f8b08000000000000ff', 'hex');
  }

  piece(bytes: Uint8Array): Uint8Array {
    this.crc = crc32(bytes, this.crc);
    this.size += bytes.length;
    return deflateRawSync(bytes, { level: 4, finishFlush: constants.Z_SYNC_FLUSH });
  }

  trailer(): Uint8Array {
    return Buffer.concat([deflateRawSync(NOTHING), word(this.crc), word(this.size)]);
  }
}

/** A stream's header, and its footer. */
const XZ_EDGE_BYTES = 12;

/** Has the system's `xz` make a stream of each piece, and keeps its one block. */
class Xz implements Compressor {
  readonly pieceBytes = 16 * MIB;
  private readonly streamHeader = runXz(NOTHING).subarray(0, XZ_EDGE_BYTES);
  /** The two sizes of each block, encoded as the index wants them. */
  private readonly indexRecords: number[][] = [];

  header(): Uint8Array {
    return this.streamHeader;
  }

  piece(bytes: Uint8Array): Uint8Array {
    const stream = runXz(bytes);
    const footer = stream.length - XZ_EDGE_BYTES;
    const index = footer - (stream.readUInt32LE(footer + 4) + 1) * 4;
    const record = index + 2;
    this.indexRecords.push([...stream.subarray(record, skipNumber(stream, skipNumber(stream, record)))]);
    return stream.subarray(XZ_EDGE_BYTES, index);
  }

  trailer(): Uint8Array {
    const fields = [0, ...encodeNumber(this.indexRecords.length), ...this.indexRecords.flat()];
    const index = Buffer.alloc(Math.ceil(fields.length / 4) * 4);
    index.set(fields);
    const footer = Buffer.concat([word(index.length / 4), this.streamHeader.subarray(6, 8)]);
    return Buffer.concat([index, word(crc32(index)), word(crc32(footer)), footer, Buffer.from('YZ')]);
  }
}

function runXz(input: Uint8Array): Buffer {
  // The user's own defaults could split a piece into several blocks.
  const env = { ...process.env, XZ_OPT: '', XZ_DEFAULTS: '' };
  const options = ['--compress', '--stdout', '-2', '--threads=1', '--check=crc32'];
  const { error, status, signal, stdout, stderr } = spawnSync('xz', options, {
    input,
    env,
    maxBuffer: Infinity,
  });
  if (error !== undefined && 'code' in error && error.code === 'ENOENT')
    throw new Error('the xz command is not installed; install XZ Utils, or end the name with .gz');
  if (error !== undefined) throw new Error(`xz failed: ${error.message}`);
  if (status !== 0) throw new Error(`xz failed: ${stderr.toString().trim() || (signal ?? status)}`);
  return stdout;
}

/** In xz's index a number takes seven bits a byte, and the top bit says that more follow. */
function encodeNumber(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...encodeNumber(value >>> 7)];
}

function skipNumber(bytes: Uint8Array, at: number): number {
  return bytes[at] < 128 ? at + 1 : skipNumber(bytes, at + 1);
}
