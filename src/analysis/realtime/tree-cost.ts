import { bitsFor } from '../../kernel/bits.js';
import { Router, type TreeLayout } from '../../interconnect/tree/layout.js';
import { sum } from '../metrics/figures.js';

export interface TreeCost {
  multiplexers: number;
  routers: number;
  wires: number;
  /** Packets that all request buffers and queues hold together. */
  bufferEntries: number;
  /** Of the arbiters' counters, tables and credits. */
  arbiterBits: number;
  /** For a Bluetree: by Wang's FPGA figures for one multiplexer and one router, whatever their buffers. */
  luts: number | null;
  registers: number | null;
}

const FPGA = { multiplexer: { luts: 105, registers: 269 }, router: { luts: 88, registers: 251 } };

export function costOf(layout: TreeLayout): TreeCost {
  const { kind, schedule, settings, alphas, bufferDepths } = layout;
  const memories = layout.memories.length;
  const leaves = schedule === null ? 2 ** layout.depth : layout.leaves;
  const multiplexers = kind === 'arbiter' ? 1 : (leaves - 1) * memories;
  const routers = (memories - 1) * leaves;
  const wires = multiplexers + (2 * memories - 1) * leaves;
  const counts = { multiplexers, routers, wires };
  if (schedule !== null)
    return {
      ...counts,
      bufferEntries: leaves * settings.queue,
      arbiterBits: scheduleBits(layout),
      luts: null,
      registers: null,
    };
  const onFpga = (resource: 'luts' | 'registers'): number =>
    multiplexers * FPGA.multiplexer[resource] + routers * FPGA.router[resource];
  return {
    ...counts,
    bufferEntries: leaves + routers * Router.Depth + memories * (sum(bufferDepths) + settings.rootQueue),
    arbiterBits:
      memories * sum(alphas.map((alpha) => bitsFor(alpha + 1))) +
      (settings.responseArbiter === 'round-robin' ? routers : 0),
    luts: onFpga('luts'),
    registers: onFpga('registers'),
  };
}

function scheduleBits({ kind, schedule, leaves }: TreeLayout): number {
  if (schedule === null) return 0;
  const { policy, slots, budgets, bursts, frame, interval } = schedule;
  const copies = kind === 'arbiter' ? 1 : leaves;
  const timers = copies * bitsFor(interval);
  const priorities = leaves * bitsFor(leaves);
  if (policy === 'static-priority') return timers + priorities;
  if (policy === 'tdm' && kind === 'gsmt')
    return timers + priorities + leaves * 3 * bitsFor(slots.length + 1);
  if (policy === 'tdm') return timers + copies * (slots.length * bitsFor(leaves) + bitsFor(slots.length));
  if (policy === 'fbsp')
    return timers + priorities + copies * bitsFor(frame) + sum(budgets.map((each) => 2 * bitsFor(each + 1)));
  return (
    timers +
    priorities +
    sum(bursts.map((burst) => 2 * bitsFor(frame + 1) + bitsFor((burst + sum(bursts)) * frame + 1)))
  );
}
