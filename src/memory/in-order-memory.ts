import { PacketKind, type InOrderMemory, type Packet } from '../ports/memory-tree.js';
import { describeDevice } from './device.js';
import { DramClock } from './dram-clock.js';
import type { MemorySettings } from './settings.js';

/** `busyCycles` of 0 gives the memory of the settings; any other, one that is busy for so long with each request. */
export function createInOrderMemory(
  settings: MemorySettings,
  machine: { clockMHz: number; lineSize: number },
  busyCycles = 0,
): InOrderMemory {
  if (busyCycles > 0) return new ConstantMemory(busyCycles, busyCycles);
  if (settings.kind === 'fixed')
    return new ConstantMemory(settings.latency, settings.interval || settings.latency);
  return new InOrderDram(settings, machine);
}

export function capacityOf(settings: MemorySettings, lineSize: number): number {
  return settings.kind === 'fixed' ? settings.size : describeDevice(settings, lineSize).capacity;
}

class ConstantMemory implements InOrderMemory {
  freeAt = 0;

  constructor(
    readonly latency: number,
    readonly gap: number,
  ) {}

  start(_packet: Packet, now: number): number {
    this.freeAt = now + this.gap;
    return now + this.latency;
  }
}

/** One request at a time, with rows left open. Consecutive lines fill a row, and consecutive rows take the banks in turn. */
class InOrderDram implements InOrderMemory {
  readonly latency: number;
  readonly gap: number;
  readonly leastGap: number;
  freeAt = 0;
  private readonly openRows: Int32Array;
  /** By bank: the first cycle in which its row may be closed. */
  private readonly closableAt: Float64Array;
  private readonly linesPerRow: number;
  /** In core cycles, each rounded up. */
  private readonly times: Record<
    'read' | 'write' | 'open' | 'close' | 'active' | 'recovery' | 'refresh' | 'period',
    number
  >;
  private readonly controllerLatency: number;
  private refreshAt: number;

  constructor(settings: MemorySettings, { clockMHz, lineSize }: { clockMHz: number; lineSize: number }) {
    const device = describeDevice(settings, lineSize);
    const clock = new DramClock(clockMHz, device.dataRate);
    const cycles = (dramCycles: number): number => clock.coreCycleFrom(dramCycles);
    const burst = device.tBL * device.burstsPerLine;
    const times = (this.times = {
      read: cycles(device.tCL + burst),
      write: cycles(device.tCWL + burst),
      open: cycles(device.tRCD),
      close: cycles(device.tRP),
      active: cycles(device.tRAS),
      recovery: cycles(device.tWR),
      refresh: device.refresh ? cycles(device.tRFC) : 0,
      period: cycles(device.tREFI),
    });
    const banks = device.ranks * device.bankGroups * device.banksPerGroup;
    this.openRows = new Int32Array(banks).fill(-1);
    this.closableAt = new Float64Array(banks);
    this.linesPerRow = (device.columns * device.channelBytes) / lineSize;
    this.controllerLatency = settings.controllerLatency;
    this.refreshAt = device.refresh ? times.period : Infinity;
    const untilClosable = Math.max(
      times.recovery,
      times.active - times.open - Math.min(times.read, times.write),
    );
    this.gap = untilClosable + times.close + times.refresh + times.open + Math.max(times.read, times.write);
    this.leastGap = Math.min(times.read, times.write);
    this.latency = this.gap + this.controllerLatency;
  }

  start({ kind, line }: Packet, now: number): number {
    const { times, openRows, closableAt } = this;
    // A dummy holds the port as long as any request could, and leaves the banks alone.
    if (kind === PacketKind.Dummy) return (this.freeAt = now + this.gap);
    const row = Math.floor(line / this.linesPerRow);
    const bank = row % openRows.length;
    let cycle = now < this.refreshAt ? now : this.refresh(now);
    if (openRows[bank] !== row) {
      if (openRows[bank] >= 0) cycle = Math.max(cycle, closableAt[bank]) + times.close;
      openRows[bank] = row;
      closableAt[bank] = cycle + times.active;
      cycle += times.open;
    }
    this.freeAt = cycle + (kind === PacketKind.Write ? times.write : times.read);
    if (kind === PacketKind.Write)
      closableAt[bank] = Math.max(closableAt[bank], this.freeAt + times.recovery);
    return this.freeAt + this.controllerLatency;
  }

  /** Makes the last refresh that has fallen due, and returns the first cycle after it, or `now` if that is later. */
  private refresh(now: number): number {
    const { times } = this;
    const due = now - (now % times.period);
    this.refreshAt = due + times.period;
    this.openRows.fill(-1);
    return Math.max(now, Math.max(due, this.freeAt, ...this.closableAt) + times.close + times.refresh);
  }
}
