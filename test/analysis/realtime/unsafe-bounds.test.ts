import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { boundsOf } from '../../../src/analysis/realtime/bounds.js';
import { createInOrderMemory } from '../../../src/memory/in-order-memory.js';
import type { Packet } from '../../../src/ports/memory-tree.js';
import { encodeLoad } from '../../../src/workload/traffic/client-load.js';
import { backToBack, summary } from '../../interconnect/tree/wang-loads.js';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { everyone, FLOOD, only, releasing, rigMachine, runTree } from '../../support/tree-rig.js';

type Run = ReturnType<typeof runTree>;

const printedBy = (analysis: 'wang' | 'garside', { layout, requesters }: Run, client = 0) =>
  boundsOf(layout, requesters, analysis)[client].printed?.latency;

/** The longest latency of a client's requests, and our bound for them. */
function measured({ of, bounds, monitor }: Run, client = 0) {
  expect(monitor.violation).toBeNull();
  return [summary(of(client)).max, bounds[client].latency];
}

describe('printed bounds that a run exceeds', () => {
  it('FBSP: the budgets above a leaf can be spent twice before its turn', () => {
    const run = runTree({ kind: 'arbiter', policy: 'fbsp', budgets: [2, 2], memory: { latency: 10 } }, [
      { ...FLOOD, start: 11 },
      releasing(11),
    ]);
    const [{ released, accepted }] = run.of(1);
    expect(accepted - released).toBe(49);
    expect(run.bounds[1]).toMatchObject({ serviceLatency: 49, printed: { serviceLatency: 20 } });
    expect(measured(run, 1)).toEqual([61, 61]);
  });

  it("Wang's recurrence: it leaves out the wait in the port, and the second entry of a buffer", () => {
    const shallow = runTree({ bufferDepth: 1 }, everyone(8, FLOOD), { cycles: 3000 });
    expect([printedBy('wang', shallow), ...measured(shallow)]).toEqual([303, 322, 323]);
    const deep = runTree({ alpha: 2 }, everyone(8, FLOOD), { cycles: 3000 });
    expect(Math.max(...deep.of(0).map(({ accepted, completed }) => completed - accepted))).toBe(223);
    expect([printedBy('wang', deep), ...measured(deep)]).toEqual([203, 302, 303]);
  });

  it("Garside's sum: the way down takes a cycle a level", () => {
    const run = runTree({ buffering: 'input', memory: { latency: 50 } }, everyone(16, FLOOD), {
      cycles: 5000,
    });
    expect([printedBy('garside', run), ...measured(run)]).toEqual([1551, 1553, 1554]);
  });

  it('the root queue: an idle memory does not hide the way up and down', () => {
    const run = runTree({ rootQueue: 10 }, backToBack('c'));
    expect(run.log.filter(({ latency }) => latency > 260)).toMatchObject([{ client: 3, released: 3 }]);
    expect([run.bounds[3].printed?.latency, ...measured(run, 3)]).toEqual([260, 263, 271]);
  });

  it('the root queue: a client that is served while a burst drains can overtake it', () => {
    const burst = everyone(7, { outstanding: 2, requests: 2, start: 13 });
    const run = runTree({ rootQueue: 13 }, [{ outstanding: 2, requests: 3, interval: [13, 1] }, ...burst]);
    expect([run.bounds[7].printed?.latency, ...measured(run, 7)]).toEqual([320, 331, 334]);
  });

  it('the root queue: dummies delay a request however few real ones there are', () => {
    const run = runTree({ rootQueue: 10, dummies: 'youngest' }, only(8, { 0: releasing(97) }));
    expect([run.bounds[0].printed?.latency, ...measured(run)]).toEqual([20, 226, 226]);
  });

  it('the root queue: a dummy can begin while a burst is still draining', () => {
    const run = runTree(
      { rootQueue: 13, dummies: 'oldest' },
      everyone(8, { outstanding: 2, requests: 2, start: 5 }),
    );
    expect([run.bounds[7].printed?.latency, ...measured(run, 7)]).toEqual([320, 356, 361]);
  });

  it('unequal memories: a request for the fast one waits behind those for the slow one', () => {
    const run = runTree(
      { memories: 2, memoryLatencies: [1, 40] },
      everyone(8, { ...FLOOD, memories: [1, 9] }),
      { cycles: 20_000 },
    );
    const { blocking } = boundsOf(run.layout, run.requesters, 'wang')[0];
    const fast = summary(run.log.filter(({ memory }) => memory === 0)).max;
    // Wang's (6.4) and (6.5), with the latency of the request's own memory.
    expect([(blocking! + 1) * 1 + 3 + 2, fast]).toEqual([52, 648]);
    expect(measured(run)).toEqual([1563, 1611]);
  });

  it('static priority in the routers: a memory that answers in every cycle starves the other', () => {
    const starved = (responseArbiter, cycles) => {
      const settings = { memories: 2, memoryLatencies: [1, 40], responseArbiter };
      // The seed sends one request of the first thousands to the slow memory.
      const run = runTree(settings, [{ outstanding: null, requests: cycles, memories: [2000, 1] }, null]);
      return { run, waited: run.log.find(({ memory }) => memory === 1)?.latency };
    };
    const fixed = starved('static-priority', 3000);
    expect([printedBy('wang', fixed.run), fixed.waited, fixed.run.bounds[0].latency]).toEqual([
      204,
      824,
      null,
    ]);
    const fair = starved('round-robin', 3000);
    expect([fair.waited, fair.run.bounds[0].latency]).toEqual([44, 389]);
  });
});

describe('the monitor', () => {
  const folder = scratchFolder();
  afterAll(folder.remove);
  afterEach(() => vi.restoreAllMocks());

  /** Makes fixed memories answer one request later than they declare. */
  function delay(client: number, serial: number, cycles: number) {
    const machine = rigMachine({}, 8);
    const memory = Object.getPrototypeOf(createInOrderMemory(machine.memory, machine));
    const { start } = memory;
    vi.spyOn(memory, 'start').mockImplementation(function (this: unknown, packet: Packet, now) {
      return (
        start.call(this, packet, now) + (packet.client === client && packet.serial === serial ? cycles : 0)
      );
    });
  }

  const load = { ...releasing(61, 221, 381, 541), stride: 1 };

  it('accepts a request at its bound, and stops at one that is a cycle late', () => {
    const loads = only(8, { 3: { ...load, outstanding: 1, interval: [135] } });
    expect(measured(runTree({ kind: 'tdm-tree' }, loads), 3)).toEqual([185, 185]);
    delay(3, 2, 1);
    const { monitor, log } = runTree({ kind: 'tdm-tree' }, loads);
    expect(monitor.violation).toBe(
      `request 2 of client 3, a read of line ${2 ** 30 + 3 * 2 ** 20 + 2} released at cycle 701, took 186 cycles, beyond its bound of 185`,
    );
    expect(log).toHaveLength(3);
  });

  it('fails the run', () => {
    const path = folder.write('slow.load', encodeLoad([{ ...load, writes: 1 }]));
    expect(simulate(path, { machine: 'bluetree' }).status).toBe('completed');
    delay(0, 1, 500);
    expect(simulate(path, { machine: 'bluetree' })).toMatchObject({
      status: 'failed',
      exitCode: 1,
      message: expect.stringMatching(
        /^request 1 of client 0, a write .* released at cycle 221, took 526 cycles, beyond its bound of 463$/,
      ),
    });
  });
});
