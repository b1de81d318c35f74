import { grouped, percent, printable, table } from '../../report-text.js';
import type { BlockCost, BlockTiming } from './block.js';
import type { PathEstimate } from './path-analysis.js';
import type { WcetTiming } from './timing.js';

export interface ProgramEstimate extends PathEstimate {
  workload: string;
  exitCode: number;
  instructions: number;
  timing: WcetTiming;
  warnings: string[];
}

export function estimateText(estimate: ProgramEstimate): string[] {
  const { timing, withoutPrefetching, withoutCredit, withPrefetching } = estimate;
  const row = (name: string, access: number, cycles: number): string[] => [
    name,
    grouped(access),
    grouped(cycles),
    percent(cycles, withoutPrefetching),
  ];
  const counted = timing.mode === 'full' ? 'counted' : 'left out';
  return [
    `${printable(estimate.workload)}: WCET estimate at leaf ${timing.leaf}, ${timing.mode} mode, valid for this one path only`,
    `${grouped(estimate.instructions)} instructions in ${grouped(estimate.blocks)} blocks; ` +
      `${grouped(estimate.executionCycles)} execution cycles, ${counted}`,
    `${grouped(estimate.dataAccesses)} data accesses and ${grouped(estimate.fetches)} fetches reach memory; ` +
      `prefetches shorten ${grouped(estimate.shortenedFetches)} of the fetches`,
    gapText(timing),
    '',
    ...table([
      ['estimate', 'cycles an access', 'cycles', 'relative'],
      row('without prefetching', timing.plainAccess, withoutPrefetching),
      ...(timing.mode === 'full'
        ? [row('with the prefetcher, no credit', timing.access, withoutCredit)]
        : []),
      row('with prefetching', timing.access, withPrefetching),
    ]),
  ];
}

/** `blocks` has a row for each length, and in it an entry for each number of loads. */
export function savingsText(timing: BlockTiming | WcetTiming, blocks: BlockCost[][]): string[] {
  return [
    `Estimated cycles saved, and in brackets the cost with no credit, at ${grouped(timing.access)} cycles an access`,
    gapText(timing),
    '',
    ...table(
      [
        [
          'lines',
          ...blocks[0].map(({ loadsPerLine: loads }) => `${loads} load${loads === 1 ? '' : 's'} a line`),
        ],
        ...blocks.map((row) => [
          grouped(row[0].lines),
          ...row.map(({ saving, standard }) => `${grouped(saving)} (${grouped(standard)})`),
        ]),
      ],
      0,
    ),
  ];
}

function gapText(timing: BlockTiming | WcetTiming): string {
  if (timing.prefetchGap === null)
    return 'no prefetch is guaranteed: that takes interconnect.unconnected on a tree with one memory, or --prefetch-gap';
  const slotLeaf = 'slotLeaf' in timing ? timing.slotLeaf : null;
  const source = slotLeaf === null ? 'as given' : `from unconnected leaf ${slotLeaf}`;
  return `a prefetch at least every ${grouped(timing.prefetchGap)} cycles, ${source}`;
}
