import { describe, expect, it } from 'vitest';
import { CacheAction, CacheEvent, cacheProtocol, CacheState } from '../../src/coherence/cache-protocol.js';
import { DirectoryEvent, directoryProtocol, DirectoryState } from '../../src/coherence/directory-protocol.js';
import { rowsOf, STALL, to } from '../../src/coherence/transition-table.js';
import { explore } from './explorer.js';

const protocols = { cache: cacheProtocol, directory: directoryProtocol };

function withRule(side: string, state: number, event: number, rule) {
  const { rules } = protocols[side];
  const changed = { ...rules, [state]: { ...rules[state], [event]: rule } };
  if (rule === undefined) Reflect.deleteProperty(changed[state], event);
  return { ...protocols, [side]: { ...protocols[side], rules: changed } };
}

function complaintAbout(broken, caches: number) {
  try {
    explore(broken, caches);
    return null;
  } catch (error) {
    return (error as Error).message;
  }
}

describe('exhaustive exploration of one line', () => {
  it('finds nothing with three caches, and meets every row of both tables', () => {
    // docs/coherence.md gives this count.
    expect(explore(protocols, 3)).toEqual({ states: 24_062, unmetRows: [] });
  });

  it('needs the third cache for three rows, with or without symmetry', () => {
    const [reduced, full] = [explore(protocols, 2), explore(protocols, 2, { symmetry: false })];
    expect(reduced.unmetRows).toEqual([
      'cache controller: IM_A InvAck',
      'cache controller: SM_A InvAck',
      'directory: S PutStale',
    ]);
    expect(full.unmetRows).toEqual(reduced.unmetRows);
    expect(full.states / reduced.states).toBeGreaterThan(1.9);
    expect(full.states / reduced.states).toBeLessThanOrEqual(2);
  });

  it('notices the loss of any action that does more than keep statistics', () => {
    const unnoticed: string[] = [];
    for (const [side, protocol] of Object.entries(protocols)) {
      for (const { state, event, rule } of rowsOf<number, number, number>(protocol)) {
        if (rule === STALL) continue;
        rule.actions.forEach((action, index) => {
          const broken = withRule(side, state, event, to(rule.next, ...rule.actions.toSpliced(index, 1)));
          if (complaintAbout(broken, 2) ?? complaintAbout(broken, 3)) return;
          unnoticed.push(`${protocol.states[state]} ${protocol.events[event]} ${protocol.actions[action]}`);
        });
      }
    }
    // An upgrade has its data and its acknowledgements already; it takes only the supplier's name.
    expect(unnoticed).toEqual(['SM_AD Ownership takeData']);
  });

  const { EI_A, IM_AD, M, MI_A, S, SI_A } = CacheState;
  const { fill, sendPutE, sendUnblock, shareWithRequester, sendOwnerData, takeData } = CacheAction;

  it.each([
    ['a missing row', withRule('cache', EI_A, CacheEvent.Recall, undefined), /met Recall in state EI_A/],
    [
      'a write ahead of its acknowledgements',
      withRule('cache', IM_AD, CacheEvent.EarlyOwnership, to(M, takeData, sendUnblock, fill)),
      /a writer is not alone/,
    ],
    [
      'an owner that shares and stays writable',
      withRule('cache', M, CacheEvent.FwdGetS, to(S, shareWithRequester, sendOwnerData)),
      /a writer is not alone/,
    ],
    ['a dirty line evicted as clean', withRule('cache', M, CacheEvent.Replace, to(MI_A, sendPutE)), /stale/],
    ['an eviction that stalls an invalidation', withRule('cache', SI_A, CacheEvent.Inv, STALL), /deadlock/],
    [
      'an eviction that is sent again for ever',
      withRule('cache', EI_A, CacheEvent.PutAck, to(EI_A, sendPutE)),
      /livelock/,
    ],
  ])('catches %s', (_, broken, complaint) => {
    expect(complaintAbout(broken, 3)).toMatch(complaint);
  });

  it('gives a shortest trace', () => {
    const broken = withRule('directory', DirectoryState.O_U, DirectoryEvent.Unblock, STALL);
    expect(complaintAbout(broken, 3)).toBe(
      'deadlock, after\ncache 0: load\ndirectory: GetS\ncache 0: DataExclusive',
    );
  });
});
