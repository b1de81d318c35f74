import type { VNode } from 'preact';
import { byName, sum } from '../core/format.js';
import { bothOf, nameOf, owners, type RunPair, useStatistics } from '../core/run-data.js';
import { COLOURS } from '../core/theme.js';
import { type Bar, StackedBars } from '../widgets/stacked-bars.js';

const PATTERNS = ['core*.stack.*'];

const PARTS = [
  ['useful', 'useful', COLOURS.green, 'Something retired.'],
  ['execute', 'execution', COLOURS.olive, 'Waiting for arithmetic.'],
  ['frontEnd', 'front end', COLOURS.grey, 'No instruction had been fetched.'],
  ['branch', 'branches', COLOURS.pink, 'Refilling after a misprediction.'],
  ['l1', 'L1', COLOURS.yellow, 'Waiting for a hit in the L1.'],
  ['l2', 'L2', COLOURS.sky, 'Waiting for the L2.'],
  ['llc', 'LLC', COLOURS.blue, 'Waiting for the last-level cache.'],
  ['coherence', 'coherence', COLOURS.orange, 'Waiting for a line that another core had.'],
  ['memory', 'memory', COLOURS.indigo, 'Waiting for main memory.'],
  ['translation', 'translation', COLOURS.red, 'Waiting for a TLB or a page walk.'],
  ['synchronisation', 'fences and atomics', COLOURS.wine, 'Draining the store buffer.'],
  ['idle', 'idle', COLOURS.pale, 'No thread ran.'],
];

/** Of each core, or of each run where two are compared. */
export function CycleStacks({ run, other }: RunPair): VNode | null {
  const statistics = [useStatistics(run, PATTERNS, 1000), useStatistics(other, PATTERNS, 1000)];
  const bars = bothOf({ run, other }).flatMap((each, at): Bar[] => {
    const own = statistics[at] ?? {};
    const cores = owners(own, /^(core\d+)\.stack\.useful$/)
      .sort(byName)
      .map((core) => ({ label: core, values: PARTS.map(([name]) => own[`${core}.stack.${name}`] ?? 0) }));
    if (cores.length === 0) return [];
    const all = {
      label: other ? nameOf(each) : 'all cores',
      values: PARTS.map((_, part) => sum(cores.map(({ values }) => values[part]))),
    };
    if (other) return [all];
    return cores.length > 1 ? [all, ...cores] : cores;
  });
  if (!bars.some(({ values }) => sum(values) > 0)) return null;
  return (
    <StackedBars
      title="Cycle stacks"
      note="A cycle is useful if it retires an instruction, though that may be one of a spin loop. Otherwise it counts towards what kept the next one back."
      unit="core cycles"
      parts={PARTS.map(([, label, colour, meaning]) => ({ label, colour, meaning }))}
      bars={bars}
    />
  );
}
