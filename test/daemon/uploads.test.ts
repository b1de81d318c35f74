import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { uploadFile } from '../../clients/typescript/index.js';
import { UploadStore } from '../../src/daemon/store/upload-store.js';
import { eventually } from '../cli/harness.js';
import { temporaryFolder, testDaemon } from './harness.js';

const hash = (bytes) => createHash('sha256').update(bytes).digest('hex');

it.each(['protobuf', 'json'])('stores a file of many chunks by its content, once (%s)', async (encoding) => {
  const daemon = await testDaemon();
  const client = await daemon.client(encoding);
  const bytes = randomBytes(5_000_000);
  const path = join(temporaryFolder(), 'file');
  writeFileSync(path, bytes);
  expect(await uploadFile(client, path)).toBe(hash(bytes));
  expect(readFileSync(join(daemon.dataDir, 'uploads', hash(bytes))).equals(bytes)).toBe(true);
  await client.upload({ sha256: hash(bytes), size: bytes.length, chunks: () => expect.unreachable() });
  expect(await client.uploadBytes(new Uint8Array(0))).toBe(hash(''));
});

it('keeps nothing of a wrong, oversized or abandoned upload', async () => {
  const daemon = await testDaemon({ limits: { uploadBytes: 100 } });
  const client = await daemon.client();
  const upload = (size, text) =>
    client.upload({ sha256: hash('right'), size, chunks: () => [Buffer.from(text)] });
  await expect(upload(5, 'wrong')).rejects.toThrow('does not match');
  await expect(upload(2, 'right')).rejects.toThrow('longer than');
  await expect(upload(101, 'right')).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  await expect(upload(5, 'ri')).rejects.toThrow('shorter');
  const stored = () => readdirSync(join(daemon.dataDir, 'uploads'));
  expect(stored()).toHaveLength(1);
  client.close();
  await eventually(() => expect(stored()).toEqual([]));
});

it('forgets uploads that have long been idle, unless a run needs them', () => {
  const folder = temporaryFolder();
  const longAgo = new Date(Date.now() - 8 * 24 * 3600 * 1000);
  for (const name of ['used', 'idle', 'needed']) {
    writeFileSync(join(folder, hash(name)), name);
    utimesSync(join(folder, hash(name)), longAgo, longAgo);
  }
  new UploadStore(folder, 30).use(hash('used'));
  new UploadStore(folder, 7).sweep(new Set([hash('needed')]));
  const kept = readdirSync(folder);
  expect(['used', 'idle', 'needed'].filter((name) => kept.includes(hash(name)))).toEqual(['used', 'needed']);
});
