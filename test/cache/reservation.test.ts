import { expect, it } from 'vitest';
import { MemorySystem } from '../../src/machine/memory-system.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { Context } from '../../src/ports/context.js';
import { Message, Origin } from '../../src/ports/message.js';
import { FillLevel } from '../../src/prefetch/prefetcher.js';

const LINE = 5;

it("keeps another core's prefetch from a reserved line until the store-conditional, and then shares it", () => {
  const context = new Context({ check: true });
  const settings = ['cores=2', 'memory.kind=fixed', 'l1d.prefetcher=next-line'];
  const system = new MemorySystem(context, resolveMachine({ settings }));
  const [holder, other] = system.privateCaches.map(({ l1d }) => l1d);
  const wait = () => context.bus.runUntil(context.bus.now + 2000);

  holder.access(Object.assign(new Message(), { line: LINE, origin: Origin.Atomic, core: 0, pc: 0 }));
  wait();
  holder.reserve(LINE);
  other.array.prefetchUnit!.propose(LINE, FillLevel.Here, 0, 1);
  wait();
  expect([other.inFlight(LINE), holder.isReserved(LINE), holder.write(LINE)]).toEqual([true, true, true]);

  holder.endHold();
  wait();
  expect([other.contains(LINE), other.isReserved(LINE), other.write(LINE)]).toEqual([true, false, false]);
  expect([holder.contains(LINE), holder.write(LINE)]).toEqual([true, false]);
});
