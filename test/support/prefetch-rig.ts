import { BoundMonitor } from '../../src/analysis/realtime/bound-monitor.js';
import { TreeSystem } from '../../src/machine/tree/tree-system.js';
import { Context } from '../../src/ports/context.js';
import { Packet, PacketKind, Source, type TreeClient } from '../../src/ports/memory-tree.js';
import type { PushHost } from '../../src/ports/tree-prefetch.js';
import type { RootHost } from '../../src/prefetch/realtime/definition.js';
import { PushLedger } from '../../src/prefetch/realtime/push-ledger.js';
import { treePrefetcher } from '../../src/prefetch/realtime/registry.js';
import { rigMachine, type RigSettings } from './tree-rig.js';

/** The value of `interconnect.prefetcher`. */
export function picked(name: string, parameters: Record<string, unknown> = {}) {
  return [{ name, parameters: { ...treePrefetcher(name).parameters.parse(parameters) } }];
}

/** Garside's tree, with the memory of the `safe-prefetch` preset. */
export const GARSIDE: RigSettings = {
  leaves: 16,
  alpha: 3,
  buffering: 'input',
  memory: { latency: 30, interval: 8 },
};

export const packet = (kind: PacketKind, fields: Partial<Packet> = {}) =>
  Object.assign(new Packet(), { kind, ...fields });

/** A line to read, or an access in full. `pause` comes before it. */
export type Step = number | { line: number; write?: boolean; fetch?: boolean; pause?: number };

/** A blocking client that goes through a list of accesses. */
export class Script implements TreeClient {
  readonly limit = 1;
  readonly completions: number[] = [];
  private readonly steps: Exclude<Step, number>[];
  private dueAt: number;

  constructor(
    steps: readonly Step[],
    private readonly pause = 100,
  ) {
    this.steps = steps.map((step) => (typeof step === 'number' ? { line: step } : step));
    this.dueAt = this.steps[0].pause ?? 0;
  }

  offer(port, now: number) {
    if (this.dueAt > now || !port.hasRoom) return this.dueAt;
    const { line, write, fetch } = this.steps[this.completions.length];
    port.release(
      write ? PacketKind.Write : PacketKind.Read,
      line,
      0,
      0,
      fetch ? Source.Instruction : Source.Data,
    );
    return (this.dueAt = Infinity);
  }

  completed(_: Packet, now: number) {
    const next = this.steps.at(this.completions.push(now));
    this.dueAt = next === undefined ? Infinity : now + (next.pause ?? this.pause);
  }
}

/** Runs scripts until `cycles`, and notes the prefetches that memory starts. */
export function runScripts(settings: RigSettings, scripts: readonly Script[], cycles = 100_000) {
  const machine = rigMachine(settings, scripts.length);
  const context = new Context({ check: true });
  const { tree } = new TreeSystem(context, machine, scripts);
  const monitor = new BoundMonitor(context, tree);
  const [memory] = tree['memories'];
  const start = memory.start.bind(memory);
  const served: { isPrefetch: boolean; client: number; line: number; at: number }[] = [];
  memory.start = (started, at) => {
    served.push({
      isPrefetch: started.kind === PacketKind.Prefetch,
      client: started.client,
      line: started.line,
      at,
    });
    return start(started, at);
  };
  const fellSilent = !context.bus.runUntil(cycles);
  if (monitor.violation !== null) throw new Error(monitor.violation);
  return {
    served,
    fellSilent,
    prefetched: served.filter(({ isPrefetch }) => isPrefetch).map(({ line }) => line),
    completions: scripts[0].completions,
    stats: context.statistics.read(),
  };
}

export function fakeRootHost(leaves = 8) {
  const counters: Record<string, number>[] = [];
  const host: RootHost = {
    leaves,
    serves: () => true,
    propose() {},
    newPrefetch: (client, line, source) => packet(PacketKind.Prefetch, { client, line, source }),
    free() {},
    addCounters: (own) => (counters.push(own as never), own),
  };
  return { host, count: (name: string) => counters.find((each) => name in each)![name] };
}

export function fakePushHost() {
  const ledger = new PushLedger(new Context(), 0);
  const notified: number[] = [];
  const host: PushHost = {
    newMarks: (slots) => ledger.newMarks(slots),
    notify: (line) => void notified.push(line),
  };
  const push = (line: number) => packet(PacketKind.Prefetch, { line, mark: 1 });
  return { host, notified, push, ledger: ledger.counters };
}

export const lines = (count: number, first = 0, stride = 1) =>
  Array.from({ length: count }, (_, index) => first + index * stride);
