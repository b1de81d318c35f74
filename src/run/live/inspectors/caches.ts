import type { Table } from '../../../../clients/typescript/generated/messages.js';
import type { CacheArray } from '../../../cache/cache-array.js';
import { L2Cache } from '../../../cache/l2-cache.js';
import type { LeafCache } from '../../../cache/leaf/leaf-cache.js';
import type { LlcBank } from '../../../cache/llc-bank.js';
import type { PrivateCache } from '../../../cache/private-cache.js';
import { CacheState } from '../../../coherence/cache-protocol.js';
import { DirectoryState } from '../../../coherence/directory-protocol.js';
import { InputError } from '../../../kernel/errors.js';
import type { MemorySystem, PrivateCaches } from '../../../machine/memory-system.js';
import { TreeMachine } from '../../../machine/tree/tree-machine.js';
import type { Queues } from '../../../ports/inspection.js';
import { FillLevel } from '../../../prefetch/prefetcher.js';
import { hex } from '../../../riscv/guest-fault.js';
import type { Simulation } from '../../simulation.js';
import { STATE_NAMES } from '../events/message-words.js';
import { memorySystemOf } from '../hardware.js';
import { seatsOf } from '../seats.js';
import { setByAddress, setByNumber, waysTable } from './cache-sets.js';
import { Cells, facts, LINE_COLUMNS, occupancyTable, table } from './tables.js';
import type { Question, Target } from './target.js';

/** By `LineState`: who may write is the directory's business, and a tree's caches write through. */
const LLC_STATES = ['Invalid', 'Clean', 'Clean', 'Dirty'];
const LEAF_STATES = ['Invalid', 'Valid'];

const DIRECTORY_STATES: Record<DirectoryState, string> = {
  [DirectoryState.I]: 'no core has the line',
  [DirectoryState.S]: 'shared',
  [DirectoryState.O]: 'one core owns it',
  [DirectoryState.S_U]: "to be shared; awaits the requester's Unblock",
  [DirectoryState.O_U]: "to be owned; awaits the requester's Unblock",
  [DirectoryState.S_UD]: "to be shared; awaits the Unblock and the owner's answer",
  [DirectoryState.S_D]: "to be shared; awaits the owner's answer",
  [DirectoryState.I_A]: 'recalled; awaits acknowledgements',
  [DirectoryState.I_D]: "recalled; awaits the owner's answer",
};

export function cacheTargets(simulation: Simulation): Target[] {
  const { machine } = simulation.parts;
  const system = memorySystemOf(simulation);
  if (system !== null) return new CoherentCaches(simulation, system).targets();
  if (!(machine instanceof TreeMachine)) return [];
  const cells = new Cells(simulation);
  return machine.caches.flatMap((caches, core) =>
    (['l1i', 'l1d'] as const).map((level) => leafTarget(`core${core}.${level}`, caches[level], core, cells)),
  );
}

function leafTarget(name: string, cache: LeafCache, core: number, cells: Cells): Target {
  const { contents } = cache;
  return {
    name,
    shows:
      contents === null
        ? 'whether it waits for memory; it holds no lines'
        : 'a set, or whether it waits for memory',
    takes: contents === null ? [] : ['address', 'set'],
    tables(question) {
      if (contents !== null && question.set !== undefined)
        return [setByNumber(contents, question.set, cells, LEAF_STATES)];
      if (contents === null || question.address === '')
        return [
          occupancyTable([{ name: 'MSHRs', used: Number(cache.isWaiting), capacity: cache.mshrCount }]),
        ];
      return [setByAddress(contents, cells.book.physicalAddress({ core, ...question }), cells, LEAF_STATES)];
    },
  };
}

class CoherentCaches {
  private readonly cells: Cells;

  constructor(
    private readonly simulation: Simulation,
    private readonly system: MemorySystem,
  ) {
    this.cells = new Cells(simulation);
  }

  targets(): Target[] {
    const { privateCaches, banks } = this.system;
    return [
      ...privateCaches.flatMap((caches, core) => [
        ...[caches.l1i, caches.l1d, caches.l2 ?? []].flat().map((cache) => this.privateTarget(cache, core)),
        this.controllerTarget(caches),
      ]),
      ...banks.map((bank, index) => this.bankTarget(bank, index)),
      this.llcTarget(),
      {
        name: 'directory',
        shows: "an address's state, owner and sharers, and each core's copies",
        takes: ['address'],
        tables: (question) => {
          if (question.address === '')
            throw new InputError('the directory has an entry for each line; give an address');
          return this.directoryTables(this.lineOf(question));
        },
      },
    ];
  }

  private privateTarget(cache: PrivateCache, core: number): Target {
    const { cells, simulation } = this;
    const { array, port } = cache;
    return {
      name: port.name,
      shows: 'a set, or its MSHRs and queues',
      takes: ['address', 'set'],
      tables: (question) => {
        if (question.set !== undefined) return [setByNumber(array, question.set, cells)];
        if (question.address === '')
          return this.missTables(
            array,
            cache instanceof L2Cache ? cache.queues() : null,
            port.name.endsWith('.l1i'),
          );
        const whose = question.core ?? seatsOf(simulation).at(core)?.core;
        return [setByAddress(array, cells.book.physicalAddress({ ...question, core: whose }), cells)];
      },
    };
  }

  private controllerTarget({ controller }: PrivateCaches): Target {
    const { cells } = this;
    return {
      name: controller.port.name,
      shows: 'the lines in transient states, and the messages that wait',
      tables: () => [
        table(
          'Transactions',
          [...LINE_COLUMNS, 'state', 'acknowledgements to come'],
          controller
            .openTransactions()
            .map(({ line, state, acks }) => [...cells.line(line), CacheState[state], acks]),
        ),
        cells.queueTable(controller.queues()),
      ],
    };
  }

  private bankTarget(bank: LlcBank, index: number): Target {
    return {
      name: `llc.bank${index}`,
      shows: 'a set with a directory entry, or its MSHRs and queues',
      takes: ['address', 'set'],
      tables: (question) => {
        if (question.set !== undefined)
          return [setByNumber(bank.array, question.set, this.cells, LLC_STATES)];
        if (question.address === '') {
          const { waiting } = this.system.network.endpoints[this.system.fabric.cores + index];
          return this.missTables(
            bank.array,
            { 'a slot in the request queue': waiting, ...bank.queues() },
            false,
          );
        }
        const line = this.lineOf(question);
        if (bank.isHomeOf(line)) return this.homeTables(line);
        throw new InputError(
          `that address has its home in llc.bank${this.homeOf(line)}; inspect that bank, or llc`,
        );
      },
    };
  }

  private llcTarget(): Target {
    return {
      name: 'llc',
      shows: "an address's set and directory entry in its home bank, or the occupancy of all banks",
      takes: ['address'],
      tables: (question) => {
        if (question.address !== '') return this.homeTables(this.lineOf(question));
        const rows = this.system.banks.map((bank, index) => [
          `llc.bank${index}`,
          bank.mshrsInUse,
          Object.values(bank.queues()).reduce((count, queue) => count + [...queue].length, 0),
          bank.array.prefetchUnit?.queued ?? 0,
        ]);
        return [table('Banks', ['bank', 'MSHRs in use', 'waiting messages', 'queued prefetches'], rows)];
      },
    };
  }

  private missTables(array: CacheArray, queues: Queues | null, prefetchesVirtually: boolean): Table[] {
    const { cells } = this;
    const { mshrs, lineSize, prefetchUnit } = array;
    const misses = Array.from(mshrs.lines).flatMap((line, mshr) => {
      const wanted = mshrs.written[mshr] === 1 ? 'write' : mshrs.awaited[mshr] === 1 ? 'demand' : 'prefetch';
      const age = this.simulation.bus.now - mshrs.startedAt[mshr];
      return line < 0 ? [] : [[mshr, ...cells.line(line, lineSize), wanted, age]];
    });
    const tables = [
      table(
        `MSHRs: ${mshrs.inUse} of ${mshrs.capacity}`,
        ['MSHR', ...LINE_COLUMNS, 'for', 'cycles so far'],
        misses,
      ),
    ];
    if (queues !== null) tables.push(cells.queueTable(queues));
    if (prefetchUnit !== null) {
      const proposals = prefetchUnit
        .proposals()
        .map(({ line, core, pc, fill }) => [
          ...(prefetchesVirtually
            ? ['', cells.book.pcText(core, line * lineSize), '']
            : cells.line(line, lineSize)),
          core,
          cells.book.pcText(core, pc),
          fill === FillLevel.Here ? 'this cache' : 'the LLC',
        ]);
      tables.push(table('Prefetch queue', [...LINE_COLUMNS, 'core', 'pc', 'fills'], proposals));
    }
    const buffer = array.bufferWays();
    return buffer.length === 0 ? tables : [...tables, waysTable('Prefetch buffer', buffer, lineSize, cells)];
  }

  private homeTables(line: number): Table[] {
    const { array } = this.system.banks[this.homeOf(line)];
    return [
      setByAddress(array, line * array.lineSize, this.cells, LLC_STATES),
      ...this.directoryTables(line),
    ];
  }

  private directoryTables(line: number): Table[] {
    const { banks, privateCaches } = this.system;
    const { lineSize } = this.simulation.request.machine;
    const { state, owner, sharers } = banks[this.homeOf(line)].directory.entryOf(line);
    const entry = facts(`Directory entry of ${hex(line * lineSize)}`, {
      bank: `llc.bank${this.homeOf(line)}`,
      state: DirectoryState[state],
      meaning: DIRECTORY_STATES[state],
      owner: owner === null ? '' : `core${owner}`,
      sharers: sharers.map((core) => `core${core}`).join(', '),
    });
    const copies = privateCaches
      .flatMap(({ l1i, l1d, l2 }) => [l1i, l1d, l2 ?? []].flat())
      .flatMap(({ array, port, shift }) =>
        Array.from({ length: 1 << shift }, (_, part) => (line << shift) + part).flatMap((own) =>
          [...array.waysOf(array.setOf(own)), ...array.bufferWays()]
            .filter((way) => way.line === own)
            .map((way) => [port.name, hex(own * array.lineSize), STATE_NAMES[way.state]]),
        ),
      );
    return [entry, table('Private copies', ['cache', 'address', 'state'], copies)];
  }

  private lineOf(question: Question): number {
    return Math.floor(this.cells.book.physicalAddress(question) / this.simulation.request.machine.lineSize);
  }

  private homeOf(line: number): number {
    return this.system.fabric.homeOf(line) - this.system.fabric.cores;
  }
}
