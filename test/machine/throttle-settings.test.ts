import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { integer } from '../../src/kernel/settings.js';
import { MachineLoader } from '../../src/machine/loading/loader.js';
import { resolveMachine, validateMachine, withoutPrefetching } from '../../src/machine/resolve.js';
import { machineSchema } from '../../src/machine/schema.js';
import { storageOf } from '../../src/machine/storage.js';
import { Catalogue } from '../../src/prefetch/catalogue.js';
import { definePrefetcher } from '../../src/prefetch/prefetcher.js';
import { defineThrottle } from '../../src/prefetch/throttle/throttle.js';

const rigid = definePrefetcher({
  name: 'rigid',
  summary: '',
  levels: ['l2', 'llc'],
  parameters: z.strictObject({ degree: integer(2, 1, 16, 'Degree'), stride: integer(1, 1, 16, 'Stride') }),
  storageBits: (_, cache) => cache.lines,
  create: () => ({}),
});
const brake = defineThrottle({
  name: 'brake',
  summary: '',
  levels: ['l2', 'llc'],
  parameters: z.strictObject({ epoch: integer(1000, 1, 1e6, 'Epoch') }),
  storageBits: (_, { engineCount }) => 10 * engineCount,
  create: () => ({}),
});
const catalogue = new Catalogue().add({
  prefetchers: [
    rigid,
    { ...rigid, name: 'geared', ladder: () => [{ degree: 1, distance: 1 }] },
    { ...rigid, name: 'vague', storageBits: () => NaN },
  ],
  throttles: [brake, { ...brake, name: 'clutch' }, { ...brake, name: 'srrip' }],
});
const paper = {
  name: 'paper',
  summary: '',
  settings: { llc: { prefetcher: 'geared', throttle: { name: 'brake', epoch: 7 }, prefetchQueue: 4 } },
  prefetcherDefaults: { geared: { degree: 5 } },
  throttleDefaults: { clutch: { epoch: 9 } },
};
const loader = new MachineLoader({
  schema: machineSchema,
  presets: [paper],
  mechanisms: catalogue,
  check() {},
});
const overPreset = (...settings: string[]) => loader.resolve({ settings });
const set = (...settings: string[]) => resolveMachine({ settings }, catalogue);

describe('a throttle', () => {
  it('is picked and given parameters as a prefetcher is', () => {
    const { llc } = set('llc.throttle.epoch=16k', 'llc.throttle=Brake', 'llc.prefetcher=rigid,geared');
    expect(llc.throttle).toEqual([{ name: 'brake', parameters: { epoch: 16_000 } }]);
  });

  it("takes a preset's defaults", () => {
    expect(overPreset().llc.throttle[0].parameters).toEqual({ epoch: 7 });
    expect(overPreset('llc.throttle=clutch').llc.throttle[0].parameters).toEqual({ epoch: 9 });
  });

  it.each(['none', 'rigid'])('of a preset lapses when the prefetcher becomes %s', (name) => {
    expect(overPreset(`llc.prefetcher=${name}`).llc.throttle).toEqual([]);
    expect(() => overPreset(`llc.prefetcher=${name}`, 'llc.throttle.epoch=3')).toThrow(
      /nothing takes "epoch"/,
    );
    expect(() => overPreset(`llc.prefetcher=${name}`, 'llc.throttle=brake')).toThrow(
      /brake needs a prefetcher/,
    );
  });

  it('takes over the degree, and gives it back when it is switched off', () => {
    const degree = (...settings: string[]) => overPreset(...settings).llc.prefetcher[0].parameters.degree;
    expect([degree(), degree('llc.throttle=none')]).toEqual([2, 5]);
    expect(degree('llc.prefetcher.degree=16', 'llc.throttle=none')).toBe(16);
    expect(degree('llc.prefetcher=rigid,geared', 'llc.prefetcher.rigid.degree=3')).toBe(3);
  });

  it.each([
    ['llc.throttle=brake', /^--set llc.throttle=brake: .* llc.prefetcher is none; set it to .*geared$/],
    ['l2.prefetcher=geared llc.prefetcher=rigid llc.throttle=brake', /llc.prefetcher is rigid/],
    ['llc.prefetcher=geared llc.throttle=brake,clutch', /not several/],
    ['llc.prefetcher=geared llc.throttle=brak', /did you mean brake\?/],
    ['l1d.throttle=brake', /brake fits l2 or llc, not l1d/],
    ['l2.prefetcher=stride l2.prefetcher.ladderDegrees=1,2', /ladderDegrees has no effect when .* is none/],
    ['llc.throttle.epoch=3', /set llc.throttle to a throttle too/],
    [
      'llc.prefetcher=geared llc.prefetcher.degree=4 llc.throttle=brake',
      /^--set llc.prefetcher.degree=4: .*geared.degree has no effect when the cache's throttle is brake/,
    ],
  ])('is refused in --set %s', (settings, message) =>
    expect(() => set(...settings.split(' '))).toThrow(message),
  );

  it('survives being stored, also in the form that had only `none`', () => {
    expect(validateMachine(JSON.parse(JSON.stringify(overPreset())), catalogue)).toEqual(overPreset());
    expect(validateMachine({ llc: { throttle: 'none' } })).toEqual(set());
  });
});

describe('a policy that bears the name of a throttle', () => {
  it('is refused without it', () => {
    expect(() => set('llc.replacement=srrip')).toThrow(/set l2.throttle or llc.throttle to srrip too/);
    expect(set('llc.replacement=srrip', 'l2.prefetcher=geared', 'l2.throttle=srrip').llc.replacement).toBe(
      'srrip',
    );
  });

  it('lapses with it', () => {
    const settings = { llc: { prefetcher: 'geared', throttle: 'srrip', replacement: 'srrip' } };
    const led = new MachineLoader({
      schema: machineSchema,
      presets: [{ ...paper, settings }],
      mechanisms: catalogue,
      check() {},
    });
    expect(led.resolve({}).llc.replacement).toBe('srrip');
    expect(led.resolve({ settings: ['llc.prefetcher=none'] })).toEqual(set());
  });
});

it("reads a parameter that has another prefetcher's name", () => {
  expect(set('l2.prefetcher=rigid', 'l2.prefetcher.stride=3').l2.prefetcher[0].parameters.stride).toBe(3);
});

it('derives one reference without prefetching from machines that differ only in that', () => {
  const machine = overPreset('l2.ways=4', 'l1d.prefetcher=next-line', 'l1d.prefetchBuffer.lines=8');
  expect(withoutPrefetching(machine)).toEqual(set('l2.ways=4'));
  expect(machine.llc.throttle).toHaveLength(1);
});

describe('storage', () => {
  const LLC_LINES = 2 ** 23 / 64;

  it.each([
    ['core', 4],
    ['bank', 2],
    ['bank-and-core', 8],
  ])('counts the LLC engines of each %s, and a bit in each line once', (engines, copies) => {
    const { mechanisms, bitsPerCore } = storageOf(
      overPreset('llc.banks=2', `llc.prefetchEngines=${engines}`),
      catalogue,
    );
    expect(mechanisms).toMatchObject([
      { level: 'llc', kind: 'prefetcher', name: 'geared', copies, totalBits: LLC_LINES },
      { level: 'llc', kind: 'throttle', name: 'brake', totalBits: 10 * copies },
    ]);
    expect(bitsPerCore).toBe((LLC_LINES + 10 * copies) / 4);
  });

  it('is unknown as a whole if a part is', () => {
    const { mechanisms, totalBits } = storageOf(set('l2.prefetcher=rigid,vague'), catalogue);
    expect([...mechanisms.map(({ bitsPerCore }) => bitsPerCore), totalBits]).toEqual([8192, null, null]);
    expect(storageOf(set()).totalBits).toBe(0);
  });
});
