import { createHash } from 'node:crypto';
import type { BigIntStats } from 'node:fs';
import { hashFile } from '../../kernel/hash-file.js';
import { ReadBuffer, type BlockCache } from './block-cache.js';

/** Up to this size, hashing is cheaper than trusting timestamps is worth. */
const ALWAYS_HASHED = 2 ** 20;
/** Above this size, even one full read may take longer than the run. */
const NEVER_HASHED = 2 ** 30;

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** Names one version of one file: any write changes it. */
export function fileIdentity(realPath: string, { ino, size, mtimeNs, ctimeNs }: BigIntStats): string {
  return sha256([realPath, ino, size, mtimeNs, ctimeNs].join('\0'));
}

/**
 * A name for a file's bytes. Samples would not do, as a copy that is damaged in the middle must not be taken
 * for the good one. So the whole file is hashed, once, and the hash is remembered under the file's identity.
 */
export function contentKey(fd: number, size: number, identity: string, cache: BlockCache): string {
  return size > NEVER_HASHED ? identity : contentHash(fd, size, identity, cache);
}

/** The SHA-256 of the bytes at any size, which other hosts agree on. */
export function contentHash(fd: number, size: number, identity: string, cache: BlockCache): string {
  if (size <= ALWAYS_HASHED) return hashFile(fd);
  // The largest files' decoded blocks are kept under the identity itself.
  const entry = size > NEVER_HASHED ? sha256(identity) : identity;
  cache.use(entry);
  let hash = cache.read(entry, 0, new ReadBuffer());
  if (hash === null) cache.write(entry, 0, (hash = Buffer.from(hashFile(fd), 'hex')));
  return Buffer.from(hash).toString('hex');
}
