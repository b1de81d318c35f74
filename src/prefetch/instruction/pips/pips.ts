import { definePrefetcher, FillLevel } from '../../prefetcher.js';
import type { AccessEvent, InstructionEvent, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { NodeTable, type TableShape } from './node-table.js';
import { Scouts, Source } from './scouts.js';
import { pipsSchema, type PipsParameters } from './settings.js';

function lhtShape({ lhtSets, lhtWays, lhtAgeBits }: PipsParameters): TableShape {
  return { sets: lhtSets, ways: lhtWays, ageBits: lhtAgeBits };
}

function sccShape({ sccSets, sccWays, sccAgeBits }: PipsParameters): TableShape {
  return { sets: sccSets, ways: sccWays, ageBits: sccAgeBits };
}

/** Its two subclasses differ in the hook that trains, so that the other hook costs nothing. */
export abstract class PipsPrefetcher implements Prefetcher {
  readonly counters = {
    steps: 0,
    sccHits: 0,
    lhtHits: 0,
    barrierDeaths: 0,
    queueDeaths: 0,
    ageDeaths: 0,
    graphRequests: 0,
    windowRequests: 0,
    branchRequests: 0,
    graphUsed: 0,
    windowUsed: 0,
    branchUsed: 0,
    lhtAllocations: 0,
    farSuccessors: 0,
  };
  /** The line history table. */
  readonly lht: NodeTable;
  private readonly scouts: Scouts;
  private readonly offsetLimit: number;
  /** The line of the last instruction that trained. A fraction until there is one. */
  private previous = -0.5;

  constructor(
    private readonly parameters: PipsParameters,
    private readonly host: PrefetchHost,
  ) {
    this.lht = new NodeTable(lhtShape(parameters), parameters);
    const scc = new NodeTable(sccShape(parameters), parameters);
    this.scouts = new Scouts(parameters, host, this.lht, scc, this.counters);
    this.offsetLimit = 2 ** (parameters.offsetBits - 1);
  }

  onAccess(access: AccessEvent): void {
    const { scouts } = this;
    if (access.own) this.countUse(access.metadata);
    if (access.line === scouts.front) return;
    scouts.front = access.line;
    scouts.unpark();
    scouts.send(access.line);
    this.host.wake(0);
  }

  onBranch(branch: InstructionEvent): void {
    if (!this.parameters.branchTargets || !branch.taken) return;
    const line = Math.floor(branch.target / this.host.lineSize);
    this.counters.branchRequests++;
    this.host.prefetch(line, FillLevel.Here, Source.Branch);
    this.scouts.send(line);
    this.host.wake(0);
  }

  onTick(): number {
    const { host, scouts } = this;
    if (scouts.front < 0) return 0;
    if (host.queued <= this.parameters.queueLimit) return scouts.advance();
    scouts.killAll();
    host.wakeWhenDrained(this.parameters.queueLimit);
    return 0;
  }

  protected train(instruction: InstructionEvent): void {
    const { lht, previous } = this;
    const line = Math.floor(instruction.pc / this.host.lineSize);
    if (line === previous) return;
    this.previous = line;
    if (previous < 0) return;
    let node = lht.find(previous | 0);
    if (node >= 0) lht.touch(node);
    else {
      node = lht.allocate(previous | 0);
      this.counters.lhtAllocations++;
      if (this.scouts.unpark()) this.host.wake(0);
    }
    const offset = line - previous;
    if (offset >= -this.offsetLimit && offset < this.offsetLimit) lht.record(node, offset | 0);
    else this.counters.farSuccessors++;
  }

  private countUse(source: Source): void {
    if (source === Source.Graph) this.counters.graphUsed++;
    else if (source === Source.Window) this.counters.windowUsed++;
    else this.counters.branchUsed++;
  }
}

class TrainedAtCommit extends PipsPrefetcher {
  onCommit(instruction: InstructionEvent): void {
    this.train(instruction);
  }
}

class TrainedAtFetch extends PipsPrefetcher {
  onFetch(instruction: InstructionEvent): void {
    this.train(instruction);
  }
}

export const pips = definePrefetcher({
  name: 'pips',
  summary: 'Sends scouts along the likely paths of a learnt graph of code lines.',
  source: 'P. Michaud, "PIPS: Prefetching Instructions with Probabilistic Scouts", 2020',
  levels: ['l1i'],
  parameters: pipsSchema,
  obstacle: ({ queueLimit }, { queueSize }) =>
    queueLimit >= queueSize
      ? `never exceeds its queueLimit of ${queueLimit} with the queue's ${queueSize} entries: lower it, or raise l1i.prefetchQueue`
      : undefined,
  storageBits: (parameters) =>
    NodeTable.storageBits(lhtShape(parameters), parameters) +
    NodeTable.storageBits(sccShape(parameters), parameters),
  create: (parameters, host) =>
    new (parameters.training === 'commit' ? TrainedAtCommit : TrainedAtFetch)(parameters, host),
});
