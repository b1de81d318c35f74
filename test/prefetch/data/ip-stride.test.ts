import { expect, it } from 'vitest';
import { Origin } from '../../../src/ports/message.js';
import { ipStride } from '../../../src/prefetch/data/ip-stride.js';
import { FakeHost } from '../../support/prefetch-host.js';

function train(host: FakeHost, lines: number[], details = {}) {
  for (const line of lines) host.access(line, details);
  host.advance(0);
  return host;
}

function issuedAfter(lines: number[], details = {}, facts = {}) {
  const host = train(new FakeHost(ipStride, {}, facts), lines, details);
  host.advance(10);
  return host.issued;
}

it('asks for three strides, one a cycle, once a stride repeats', () => {
  const host = train(new FakeHost(ipStride), [64, 66, 68]);
  expect(host.issued).toEqual([70]);
  host.advance(1);
  expect(host.issued).toEqual([70, 72]);
  host.advance(10);
  expect(host.issued).toEqual([70, 72, 74]);
});

it('forgets the stride at a second access to a line', () => {
  expect(issuedAfter([64, 66, 66, 68])).toEqual([]);
});

it('stops at the edge of a page', () => {
  expect(issuedAfter([71, 69, 67])).toEqual([65]);
});

it('learns from loads, fetches and prefetches from above alone', () => {
  const learns = (origin) => issuedAfter([64, 65, 66], { origin }).length > 0;
  expect([Origin.Load, Origin.Fetch, Origin.Prefetch].map(learns)).toEqual([true, true, true]);
  expect([Origin.Store, Origin.Atomic, Origin.PageWalk].map(learns)).toEqual([false, false, false]);
});

it('fills the LLC alone from half of the MSHRs on', () => {
  const host = train(new FakeHost(ipStride, {}, { mshrsInUse: 7 }), [64, 65, 66]);
  host.mshrsInUse = 8;
  host.advance(10);
  expect([host.issued, host.sentToLlc]).toEqual([[67], [68, 69]]);
});

it('tries again each cycle while the queue is full', () => {
  const host = train(new FakeHost(ipStride, {}, { queueFull: true }), [64, 65, 66]);
  host.advance(4);
  expect(host.requested).toBe(5);
  host.queueFull = false;
  host.advance(10);
  expect(host.issued).toEqual([67, 68, 69]);
});

it('drops the rest of a lookahead for a newer one', () => {
  const host = train(new FakeHost(ipStride), [64, 65, 66]);
  train(host, [640, 641, 642], { pc: 0x2004 }).advance(10);
  expect(host.issued).toEqual([67, 643, 644, 645]);
});

it('keys its 256 sets of four by the PC without its low two bits', () => {
  const survives = (pcs: number[]) => {
    const host = train(new FakeHost(ipStride), [64, 65], { pc: 0x1000 });
    for (const pc of pcs) host.access(1000, { pc });
    return train(host, [66], { pc: 0x1003 }).issued.length > 0;
  };
  expect(survives([0x1400, 0x1800, 0x1c00, 0x1004, 0x1200])).toBe(true);
  expect(survives([0x1400, 0x1800, 0x1c00, 0x2000])).toBe(false);
});
