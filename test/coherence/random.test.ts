import { describe, expect, it } from 'vitest';
import { CacheAction, CacheEvent, cacheProtocol, CacheState } from '../../src/coherence/cache-protocol.js';
import {
  DirectoryAction,
  DirectoryEvent,
  directoryProtocol,
  DirectoryState,
} from '../../src/coherence/directory-protocol.js';
import { rowsOf, to } from '../../src/coherence/transition-table.js';
import { runEpisode } from './random-tester.js';

const OPERATIONS = Number(process.env.FETCHLINE_TESTER_OPERATIONS ?? 600_000);
const EPISODE = 5000;

describe('the random coherence tester', () => {
  it(
    `finds nothing in ${OPERATIONS} operations, and meets every row of both tables`,
    { timeout: 600_000 },
    () => {
      let cacheRows = rowsOf(cacheProtocol);
      let directoryRows = rowsOf(directoryProtocol);
      const unmet = (rows, controllers) =>
        rows.filter(({ state, event }) => !controllers.some(({ table }) => table.hasMet(state, event)));
      for (let seed = 0; seed < OPERATIONS / EPISODE; seed++) {
        const { privateCaches, banks } = runEpisode(seed, EPISODE);
        cacheRows = unmet(
          cacheRows,
          privateCaches.map(({ controller }) => controller),
        );
        directoryRows = unmet(
          directoryRows,
          banks.map(({ directory }) => directory),
        );
      }
      expect(cacheRows.map(({ state, event }) => `${CacheState[state]} ${CacheEvent[event]}`)).toEqual([]);
      expect(
        directoryRows.map(({ state, event }) => `${DirectoryState[state]} ${DirectoryEvent[event]}`),
      ).toEqual([]);
    },
  );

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
  ])('catches %s', (_, protocols, complaint) => {
    expect(() => {
      for (let seed = 0; seed < 20; seed++) runEpisode(seed, EPISODE, protocols);
    }).toThrow(complaint);
  });
});
