import { describe, expect, it } from 'vitest';
import { CacheAction, CacheEvent, cacheProtocol, CacheState } from '../../src/coherence/cache-protocol.js';
import {
  DirectoryAction,
  DirectoryEvent,
  directoryProtocol,
  DirectoryState,
} from '../../src/coherence/directory-protocol.js';
import { to } from '../../src/coherence/transition-table.js';
import { EPISODE, runCampaign, runEpisode } from './random-tester.js';

describe('the random coherence tester', () => {
  // CI also runs ten million operations, bundled: `npm run check:coherence`.
  it('finds nothing, and meets every row of both tables', () => {
    expect(runCampaign(60 * EPISODE)).toEqual([]);
  });

  it('finds nothing behind compressed L2s whose lines keep changing size', () => {
    const stats = Array.from({ length: 20 }, (_, seed) =>
      runEpisode(seed, EPISODE, undefined, true).fabric.context.statistics.read(),
    );
    for (const name of ['grown', 'doubleEvictions'])
      expect(stats.reduce((sum, each) => sum + each[`core0.l2.compression.${name}`], 0)).toBeGreaterThan(100);
  });

  it('reports the rows that a short campaign misses', () => {
    expect(runCampaign(EPISODE)).not.toEqual([]);
  });

  const broken = (protocol, state, event, rule) => ({
    ...protocol,
    rules: { ...protocol.rules, [state]: { ...protocol.rules[state], [event]: rule } },
  });
  const inCache = (state, event, rule) => ({
    cache: broken(cacheProtocol, state, event, rule),
    directory: directoryProtocol,
  });
  const inDirectory = (state, event, rule) => ({
    cache: cacheProtocol,
    directory: broken(directoryProtocol, state, event, rule),
  });

  it.each([
    [
      'a sharer that acknowledges an invalidation and keeps its copy',
      inCache(CacheState.S, CacheEvent.Inv, to(CacheState.I, CacheAction.sendInvAck)),
      /holds it|sees version/,
    ],
    [
      'a dirty line that is evicted as clean',
      inCache(CacheState.M, CacheEvent.Replace, to(CacheState.MI_A, CacheAction.sendPutE)),
      /sees version/,
    ],
    [
      'an invalidation that is never acknowledged',
      inCache(CacheState.SI_A, CacheEvent.Inv, to(CacheState.II_A)),
      /deadlock/,
    ],
    [
      'an upgrade that invalidates nobody',
      inDirectory(
        DirectoryState.S,
        DirectoryEvent.Upgrade,
        to(DirectoryState.O_U, DirectoryAction.grant, DirectoryAction.setOwner),
      ),
      /holds it|met Inv/,
    ],
    [
      "a directory that drops the owner's data",
      inDirectory(DirectoryState.S_UD, DirectoryEvent.OwnerData, to(DirectoryState.S_U)),
      /sees version/,
    ],
    [
      'a dropped prefetch that its cache never hears of',
      inCache(CacheState.IS_D, CacheEvent.Dropped, to(CacheState.I)),
      /deadlock|MSHR is left/,
    ],
  ])('catches %s', (_, protocols, complaint) => {
    expect(() => {
      for (let seed = 0; seed < 20; seed++) runEpisode(seed, EPISODE, protocols);
    }).toThrow(complaint);
  });
});
