import { Subscription } from 'rxjs';
import type { Breakpoint } from '../../../clients/typescript/generated/messages.js';
import { isLock } from '../../analysis/sync/profile.js';
import { InputError } from '../../kernel/errors.js';
import { PROCESS_ID } from '../../workload/linux/thread.js';
import type { ProgramProfiler } from '../observers/program-profiler.js';
import type { Progress } from '../result.js';
import type { Simulation } from '../simulation.js';
import { AddressBook, addressText, ownAddress } from './address-book.js';
import { AddressRange, parseRangeFor } from './address-range.js';
import { choose } from './choices.js';
import type { Retirements } from './retirements.js';
import { chosenSeats } from './seats.js';
import { thresholdWatch } from './threshold-watch.js';
import { checkCount, Finding, type Watch } from './watch.js';

const RUN_PHASES: readonly Progress['phase'][] = ['fast-forward', 'warm-up', 'measuring', 'finishing'];

export function watchFor(
  breakpoint: Breakpoint,
  simulation: Simulation,
  retirements: Retirements,
  isNew: boolean,
): Watch {
  const { condition, core } = breakpoint;
  if (core !== undefined && condition !== 'address' && condition !== 'lock')
    throw new InputError('only a breakpoint on an address or a lock can name a core; leave the core out');
  switch (breakpoint.condition) {
    case 'cycle':
      return cycleWatch(simulation, breakpoint.cycle);
    case 'address':
      return addressWatch(simulation, breakpoint.address, core, retirements);
    case 'lock':
      return lockWatch(simulation, breakpoint.lock.trim(), core);
    case 'phase':
      return phaseWatch(simulation, breakpoint.phase.trim());
    case 'statistic':
      return thresholdWatch(simulation, breakpoint.statistic, isNew);
    default:
      throw new InputError('a breakpoint needs a condition: a cycle, address, lock, phase or statistic');
  }
}

function cycleWatch({ bus }: Simulation, cycle: number): Watch {
  checkCount('a cycle', cycle);
  let isAhead = cycle > bus.now;
  return {
    nextCycle: () => (isAhead ? cycle : Infinity),
    check() {
      if (!isAhead || bus.now < cycle) return null;
      isAhead = false;
      return `reached cycle ${cycle}`;
    },
  };
}

function addressWatch(
  simulation: Simulation,
  text: string,
  core: number | undefined,
  retirements: Retirements,
): Watch {
  const seats = parseRangeFor(text, chosenSeats(simulation, core));
  if (simulation.request.functional && seats.some(({ processor }) => processor === null))
    throw new InputError('a functional run passes over a trace without reading it; run it with timing');
  if (simulation.request.functional && simulation.parts.traceExport !== null)
    throw new InputError('a functional run that exports a trace cannot break on an address');
  const book = new AddressBook(simulation);
  const finding = new Finding();
  const subscription = new Subscription();
  const listen = (seat: (typeof seats)[number]): (() => void) => {
    const { tenant } = seat;
    // A function is met when it is entered, not at each of its instructions.
    const range = seat.range.isFunction ? new AddressRange(seat.range.first, seat.range.first) : seat.range;
    const named = (address: number): string => {
      const symbol = book.symbolAt({ tenant, address });
      return addressText(tenant, address) + (symbol === '' ? '' : ` (${symbol})`);
    };
    return retirements.listen(seat, (use, address, bytes, pc) => {
      if (!range.overlaps(ownAddress(tenant, address), bytes) || finding.isMade) return;
      finding.note(
        `core ${seat.core} ${use} ${named(address)}${use === 'executed' ? '' : ` at ${named(pc)}`}`,
      );
    });
  };
  return {
    start: () => seats.forEach((seat) => subscription.add(listen(seat))),
    check: () => finding.take(),
    close: () => subscription.unsubscribe(),
  };
}

function lockWatch(simulation: Simulation, text: string, core: number | undefined): Watch {
  const profilers = new Set(chosenSeats(simulation, core).flatMap(({ profiler }) => profiler ?? []));
  if (profilers.size === 0) throw new InputError('a trace has no locks; run a program or a scenario');
  const owners = [...profilers].map((profiler) => ({ profiler }));
  const programs: { profiler: ProgramProfiler; range?: AddressRange }[] =
    text === '*' ? owners : parseRangeFor(text, owners);
  const finding = new Finding();
  const subscription = new Subscription();
  const listen = ({ profiler, range }: (typeof programs)[number]): Subscription => {
    const { ledger, locks } = profiler.sync.books;
    return locks.acquisitions.values.subscribe(({ lock, actor }) => {
      if (range === undefined ? !isLock(lock) : !range.overlaps(lock.address, 1)) return;
      const thread = ledger.kernel.scheduler.threads.get(PROCESS_ID + actor.index);
      const where = profiler.tenant.index + (thread?.core ?? 0);
      if (core !== undefined && where !== core) return;
      finding.note(
        `${ledger.threadName(actor.index)} acquired ${ledger.objectName(lock.address)} on core ${where}`,
      );
    });
  };
  return {
    start: () => programs.forEach((program) => subscription.add(listen(program))),
    check: () => finding.take(),
    close: () => subscription.unsubscribe(),
  };
}

function phaseWatch({ parts }: Simulation, text: string): Watch {
  const { profilers, measurement } = parts;
  const ofScenarios = profilers.flatMap(({ names }) => names.note?.phases ?? []);
  const wanted = text === '*' ? null : choose('phase', text, [...RUN_PHASES, ...ofScenarios]).toLowerCase();
  const isWanted = (phase: string): boolean => wanted === null || phase.toLowerCase() === wanted;
  const finding = new Finding();
  const subscription = new Subscription();
  const begin = (phase: string): void => {
    if (isWanted(phase)) finding.note(`the phase ${phase} began`);
  };
  let current = measurement.phase;
  return {
    start() {
      for (const { ledger, phases } of profilers.map(({ sync }) => sync.books))
        subscription.add(phases.beginnings.values.subscribe((index) => begin(ledger.phaseName(index))));
    },
    check() {
      if (measurement.phase !== current) begin((current = measurement.phase));
      return finding.take();
    },
    close: () => subscription.unsubscribe(),
  };
}
