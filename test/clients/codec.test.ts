import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeRequest, encodeRequest, MalformedFrame } from '../../clients/typescript/codec.js';
import { generate } from '../../proto/generate.js';

it('has generated files that match the .proto files (else: npm run protocol)', async () => {
  const files = Object.entries(await generate());
  expect(files).toHaveLength(6);
  for (const [path, text] of files) expect(readFileSync(path, 'utf8')).toBe(text);
});

it('writes the bytes that the protobuf encoding prescribes', () => {
  const frame = encodeRequest({ id: 300, step: { runId: 'ab', cycles: 2 ** 35 } }, 'protobuf');
  expect(Buffer.from(frame).toString('hex')).toBe('08ac02' + '520b' + '0a026162' + '10808080808001');
});

it.each(['protobuf', 'json'])('keeps absent apart from zero, and large counts exact (%s)', (encoding) => {
  const recipe = { seed: 0, warmup: Number.MAX_SAFE_INTEGER };
  const { kind, create } = decodeRequest(encodeRequest({ id: 1, create: { recipe } }, encoding));
  expect([kind, create.source, create.paused]).toEqual(['create', 'recipe', false]);
  expect(create.recipe).toMatchObject({ ...recipe, workloads: [] });
  expect([create.cycles, create.recipe.instructions]).toEqual([undefined, undefined]);
});

it('reads or cleanly refuses any frame', () => {
  const frames = fc.oneof(
    fc.uint8Array(),
    fc.json(),
    fc.json().map((json) => `{"id":1,"create":${json}}`),
  );
  const property = fc.property(frames, (frame) => {
    try {
      return Number.isInteger(decodeRequest(frame).id);
    } catch (error) {
      return error instanceof MalformedFrame;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
