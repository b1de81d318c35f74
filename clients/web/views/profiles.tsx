import type { VNode } from 'preact';
import type { ProfilesView, Run } from '../../typescript/browser.js';
import type { Cell } from '../core/csv.js';
import { percent } from '../core/format.js';
import { linkTo } from '../core/route.js';
import { nameOf } from '../core/run-data.js';
import { TablePanel } from '../widgets/table.js';

type Program = ProfilesView['programs'][number];

interface Profile {
  title: string;
  note: string;
  columns: string[];
  rowsOf(program: Program): Cell[][];
}

const LOCKS: Profile = {
  title: 'Locks',
  note: 'Times are means, in cycles. A hand-off lasts from a release until a waiter has the lock. An overtake passes a thread that came earlier.',
  columns: [
    'lock',
    'taken',
    'contended',
    'wait',
    'longest wait',
    'hold',
    'hand-off',
    'overtakes',
    'fairness',
    'source',
  ],
  rowsOf: ({ sync }) =>
    sync.locks.map((lock) => [
      lock.name,
      lock.acquisitions,
      lock.contended,
      lock.wait.mean,
      lock.wait.max,
      lock.hold.mean,
      lock.handOffs > 0 ? lock.handOff.mean : null,
      lock.overtakes,
      lock.waitFairness,
      lock.sources.join(', '),
    ]),
};

const BARRIERS: Profile = {
  title: 'Barriers',
  note: 'Times are means, in cycles. Skew lasts from the first arrival to the last.',
  columns: ['barrier', 'episodes', 'wait', 'skew', 'most often last', 'source'],
  rowsOf: ({ sync }) =>
    sync.barriers.map(({ name, episodes, wait, skew, mostOftenLast, sources }) => [
      name,
      episodes,
      wait.mean,
      skew.mean,
      `${mostOftenLast.thread} (${mostOftenLast.episodes})`,
      sources.join(', '),
    ]),
};

const PHASES: Profile = {
  title: 'Phases',
  note: 'As the scenario names them.',
  columns: ['phase', 'cycles', 'cycles of all threads'],
  rowsOf: ({ sync }) => sync.phases.map(({ name, cycles, threadCycles }) => [name, cycles, threadCycles]),
};

const SHARING: Profile = {
  title: 'Contended cache lines',
  note: 'Sharing is false where cores use different bytes of one line. An address leads to that line’s messages.',
  columns: ['line', 'variables', 'sharing', 'cores', 'invalidations', 'misses', 'cycles of misses', 'source'],
  rowsOf: ({ memory }) => [
    ...(memory?.contendedLines ?? []).map((line) => [
      line.address,
      line.variables.join(', '),
      line.sharing,
      line.cores.length,
      line.invalidations,
      line.trueMisses + line.falseMisses,
      line.missCycles,
      line.sources[0]?.source ?? '',
    ]),
    ...(memory?.scatteredSharing ?? []).map((lines) => [
      'many',
      `such as ${lines.example}`,
      lines.sharing,
      null,
      null,
      lines.trueMisses + lines.falseMisses,
      lines.missCycles,
      lines.source,
    ]),
  ],
};

const STALLS: Profile = {
  title: 'Stalls by source line',
  note: 'Cycles in which a miss kept an instruction from retiring, by what served the miss.',
  columns: ['source', 'cycles', 'of busy time', 'L2', 'LLC', 'coherence', 'memory', 'translation'],
  rowsOf: ({ memory }) =>
    memory?.stalls.map((stall) => [
      stall.source,
      stall.cycles,
      percent(stall.cycles / memory.busyCycles),
      stall.l2,
      stall.llc,
      stall.coherence,
      stall.memory,
      stall.translation,
    ]) ?? [],
};

export const SYNC_PROFILES = [LOCKS, BARRIERS, PHASES];
export const MEMORY_PROFILES = [SHARING, STALLS];

/** One table for each profile that has anything, with the rows of all runs and programs. */
export function Profiles({
  profiles,
  views,
}: {
  profiles: Profile[];
  views: [Run, ProfilesView | undefined][];
}): VNode {
  const programs = views.flatMap(([run, view]) =>
    (view?.programs ?? []).map((program, at, all) => {
      // Traces have no profile, so a program's place in this list need not be its core.
      const owner = [
        views.length > 1 && nameOf(run),
        all.length > 1 && `${program.workload} (program ${at + 1})`,
      ];
      return { run, program, owner: owner.filter(Boolean).join(': ') };
    }),
  );
  const hasOwners = programs.length > 1;
  return (
    <>
      {profiles.map((profile) => {
        const { title, note, columns } = profile;
        // The first rows of each come first, so that they can be compared.
        const ranked = programs
          .flatMap(({ run, program, owner }) =>
            profile
              .rowsOf(program)
              .map((row, rank) => ({ run, rank, row: hasOwners ? [owner, ...row] : row })),
          )
          .sort((a, b) => a.rank - b.rank);
        const lineLink = (row: Cell[], column: number): VNode | false => {
          const line = String(row[column]);
          const isLine = profile === SHARING && column === Number(hasOwners) && line.startsWith('0x');
          const runId = isLine && ranked.find((entry) => entry.row === row)?.run.id;
          return runId ? <a href={linkTo({ runId, view: 'messages', options: { line } })}>{line}</a> : false;
        };
        return (
          ranked.length > 0 && (
            <TablePanel
              key={title}
              {...{ title, note }}
              columns={hasOwners ? ['of', ...columns] : columns}
              rows={ranked.map(({ row }) => row)}
              draw={lineLink}
              firstRows={8}
            />
          )
        );
      })}
    </>
  );
}
