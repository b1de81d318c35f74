import { describe, expect, it } from 'vitest';
import { PacketPool, PacketQueue } from '../../../src/interconnect/tree/packet-queue.js';
import { SlotTree } from '../../../src/interconnect/tree/slot-tree.js';
import { treeLayoutOf } from '../../../src/machine/tree/tree-system.js';
import { PacketKind, Source, type Packet } from '../../../src/ports/memory-tree.js';
import { PrefetchCache } from '../../../src/prefetch/realtime/prefetch-cache.js';
import { safePrefetch } from '../../../src/prefetch/realtime/safe-prefetch.js';
import {
  fakePushHost,
  fakeRootHost,
  GARSIDE,
  lines,
  packet,
  picked,
  runScripts,
  Script,
} from '../../support/prefetch-rig.js';
import { rigMachine, runTree, type RigSettings } from '../../support/tree-rig.js';

const safe = (parameters = {}, more: RigSettings = {}): RigSettings => ({
  ...GARSIDE,
  prefetcher: picked('safe-prefetch', parameters),
  ...more,
});

describe('multiplexers that send slots', () => {
  /** Each call of `block` takes one packet from the root, and gives its leaf, or -1 for a slot. */
  function slotTree(leaves: number) {
    const layout = treeLayoutOf(rigMachine({ ...GARSIDE, leaves }, leaves));
    const ports = lines(leaves).map(() => new PacketQueue(1));
    const tree = new SlotTree(layout, ports, new PacketPool());
    const release = (client: number) =>
      ports[client].hasRoom && ports[client].push(packet(PacketKind.Read, { client }));
    const block = (saturated: number[] = []) => {
      saturated.forEach(release);
      const { kind, client } = tree.peek()!;
      tree.take(0);
      tree.advance(0);
      return kind === PacketKind.Slot ? -1 : client;
    };
    return { release, block };
  }
  const others = (leaf: number) => lines(16).filter((each) => each !== leaf);

  it("give the sequence of the thesis's Figure 5.5", () => {
    const { release, block } = slotTree(2);
    const first = [block(), block()];
    [0, 1].forEach(release);
    expect([...first, block(), block(), block()]).toEqual([-1, -1, 0, 1, -1]);
  });

  it('do not hand an unused turn to the other side', () => {
    const { block } = slotTree(2);
    expect(lines(8).map(() => block([1]))).toEqual([-1, -1, -1, 1, -1, -1, -1, 1]);
  });

  it.each([
    [0, 81],
    [1, 27],
    [3, 9],
    [15, 1],
  ])('turn idle leaf %i into %i slots in 256', (leaf, slots) => {
    const { block } = slotTree(16);
    const outputs = lines(3 * 256).map(() => block(others(leaf)));
    expect(outputs.slice(-256).filter((output) => output < 0)).toHaveLength(slots);
  });

  it("keep a probe's worst wait at that of Table 4.1", () => {
    const extremes = lines(16).map((leaf) => {
      const { release, block } = slotTree(16);
      const saturated = others(leaf);
      const waits: number[] = [];
      // The whole tree repeats after 256 blocks, so this releases once in each phase.
      for (let now = 0, phase = 0; phase < 256; phase++) {
        for (; now < 512 || now % 256 !== phase; now++) block(saturated);
        release(leaf);
        const releasedAt = now;
        do now++;
        while (block(saturated) !== leaf);
        waits.push(now - releasedAt);
      }
      return [Math.min(...waits), Math.max(...waits)];
    });
    expect(extremes.map(([, most]) => most)).toEqual([
      11, 16, 26, 39, 28, 44, 71, 114, 32, 48, 76, 116, 84, 132, 212, 340,
    ]);
    expect(extremes.map(([least]) => least)).toEqual([
      5, 5, 10, 10, 13, 13, 29, 29, 13, 13, 29, 29, 37, 37, 85, 85,
    ]);
  });

  it('give leaf 15 an access in every 256 blocks, where the plain tree gives one in 320', () => {
    const period = (prefetcher) => {
      // Memory's gap is far longer than the way down. The pause is short of the requests behind it in the pipeline.
      const memory = { latency: 1, interval: 100 };
      const settings = { ...GARSIDE, memory, prefetcher, placement: [15], neighbours: 'strided' } as const;
      const [first, second] = runTree(settings, [{ requests: 4, interval: [100], stride: 2 }])
        .of(0)
        .slice(-2);
      return (second.completed - first.completed) / 100;
    };
    expect([period(picked('safe-prefetch')), period([])]).toEqual([256, 320]);
  });
});

describe('the pipeline', () => {
  function pipeline() {
    const { host, count } = fakeRootHost();
    const unit = safePrefetch.create(safePrefetch.parameters.parse({}), host);
    let now = 0;
    const sent: Packet[] = [];
    const cycle = (entering?: Packet, isMemoryFree = true) => {
      unit.beginCycle(now);
      if (isMemoryFree && unit.hasOutput) sent.push(unit.take());
      unit.advance(now);
      if (entering) unit.accept(entering, now);
      now++;
    };
    /** Returns the prefetches that came of these packets, as `client:line`. */
    const feed = (...packets: (Packet | undefined)[]) => {
      const before = sent.length;
      for (const each of [...packets, ...Array<undefined>(6)]) cycle(each);
      return sent
        .slice(before)
        .filter(({ kind }) => kind === PacketKind.Prefetch)
        .map(({ client, line }) => `${client}:${line}`);
    };
    return { unit, cycle, feed, sent, count };
  }
  const read = (client: number, line: number) => packet(PacketKind.Read, { client, line });
  const slot = () => packet(PacketKind.Slot);

  it('gives slots to clients in turn, but not to one with a prefetch in flight', () => {
    const { feed, count } = pipeline();
    feed(read(2, 10), read(2, 11));
    expect(feed(slot())).toEqual(['2:12']);
    // Serving the last client brings the pointer back to 0.
    feed(read(7, 10), read(7, 11));
    expect(feed(slot())).toEqual(['7:12']);
    expect(feed(...[5, 2, 0].flatMap((client) => [read(client, 50), read(client, 51)]))).toEqual([]);
    expect(feed(slot(), slot(), slot())).toEqual(['0:52', '5:52']);
    expect(count('discardedSlots')).toBe(1);
  });

  it("discards a notification's own slot, and sends its candidate in the next", () => {
    const { feed, unit, sent, count } = pipeline();
    feed(read(0, 100), read(0, 101));
    feed(slot());
    unit.returned(sent.at(-1)!);
    expect(feed(packet(PacketKind.Hit, { line: 102 }), slot())).toEqual(['0:103']);
    expect(count('discardedSlots')).toBe(1);
  });

  it('keeps only the newest candidate, even one that has been demanded since', () => {
    const { feed, count } = pipeline();
    feed(read(0, 10), read(0, 11), read(0, 50), read(0, 51), read(0, 52));
    expect(feed(slot(), slot())).toEqual(['0:52']);
    expect(count('overwritten')).toBe(1);
  });

  it('trains on a squashed read too, which memory never sees', () => {
    const { feed, sent, count } = pipeline();
    feed(read(0, 10), read(0, 11));
    feed(slot(), read(0, 12));
    expect(sent.map(({ line }) => line)).toEqual([10, 11, 12]);
    expect([sent[2].joined?.line, count('squashed')]).toEqual([12, 1]);
  });

  it('makes a slot wait behind a full queue, and holds six packets', () => {
    const { unit, cycle, count } = pipeline();
    for (const each of [read(0, 1), read(0, 5), slot(), slot(), slot(), slot()]) cycle(each, false);
    for (let i = 0; i < 9; i++) cycle(undefined, false);
    expect([count('discardedSlots'), unit.hasRoomFor(slot())]).toEqual([0, false]);
    cycle();
    expect([count('discardedSlots'), unit.hasRoomFor(slot())]).toEqual([1, true]);
  });
});

describe('the prefetch cache', () => {
  it('loses line 7 to line 39, which it hands on and notifies once', () => {
    const { host, notified, push, ledger } = fakePushHost();
    const cache = new PrefetchCache(32, host);
    [7, 39].forEach((line) => cache.insert(push(line)));
    expect([7, 39, 39].map((line) => cache.read(line, Source.Data, 0))).toEqual([false, true, false]);
    expect([notified, ledger.timely, ledger.useless]).toEqual([[39], 1, 1]);
  });

  it('answers a hit in three cycles, and gives a line up to a write', () => {
    const hit = runScripts(safe(), [new Script([0, 1, 2])]);
    expect(hit.completions[2] - hit.completions[1]).toBe(100 + 3);
    const { stats } = runScripts(safe(), [new Script([0, 1, { line: 2, write: true }, 2])]);
    expect(stats).toMatchObject({
      'tree.prefetch.useless': 1,
      'tree.prefetch.timely': 0,
      'tree.client0.requests': 4,
    });
  });
});

describe('in an idle tree', () => {
  it('a lone request still waits for its turns, no memory time goes to slots, and the run falls silent', () => {
    const waits = lines(16, 1000, 16).map((pause) => {
      const { completions, served, fellSilent } = runScripts(
        safe({}, { placement: [15] }),
        [new Script([{ line: 0, pause }])],
        1e12,
      );
      expect([served.length, fellSilent]).toEqual([1, true]);
      return completions[0] - pause;
    });
    // Leaf 15 has one turn in 256 cycles.
    expect(Math.max(...waits) - Math.min(...waits)).toBe(15 * 16);
  });
});

describe('against saturating neighbours', () => {
  const run = (active: boolean, leaf: number, stride: number, pause = 300) => {
    const settings = safe({ active }, { neighbours: 'sequential', placement: [leaf] });
    const { context, bounds, monitor } = runTree(settings, [{ interval: [pause], requests: 150, stride }]);
    expect(monitor.violation).toBeNull();
    return { time: context.bus.now, bound: bounds[0].latency, stats: context.statistics.read() };
  };

  it('a stream gains, and its bound is what it was', () => {
    const [on, off] = [run(true, 0, 1), run(false, 0, 1)];
    expect(on.time).toBeLessThan(0.9 * off.time);
    // Eleven blocks in the tree and six in the pipeline; the memory; and seven cycles down.
    expect([on.bound, off.bound]).toEqual(Array(2).fill((11 + 6) * 8 + 30 + 7));
  });

  it.each([1, 3, 6])(
    'a task at leaf %i stays within its WCET, though a read may wait behind a notification',
    (leaf) => {
      // Runs of three lines, so that the read after each hit is one that no prefetch has.
      const steps = lines(150).map((step) => ({
        line: 100 * Math.floor(step / 3) + (step % 3),
        pause: step % 3 === 2 ? 2000 : 1,
      }));
      const settings = safe({ leaves: [leaf] }, { neighbours: 'strided', placement: [leaf] });
      const { completions, stats } = runScripts(settings, [new Script(steps)], 200_000);
      const perAccess = stats['tree.client0.bound'] + 3 + 1;
      expect(stats['tree.prefetch.timely']).toBe(50);
      for (let hit = 2; hit + 1 < steps.length; hit += 3)
        expect(completions[hit + 1] - completions[hit - 1]).toBeLessThanOrEqual(2000 + 1 + 2 * perAccess);
    },
  );

  it('leaf 15 leaves no turn unused, so on equals off', () => {
    expect(run(true, 15, 1).time).toBe(run(false, 15, 1).time);
  });
});
