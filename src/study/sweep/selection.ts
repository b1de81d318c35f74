import { grouped } from '../../analysis/report-text.js';
import { InputError } from '../../kernel/errors.js';
import { formatBytes } from '../../kernel/quantities.js';
import type { Catalogue } from '../../prefetch/catalogue.js';
import type { SweepCounts } from '../comparison.js';
import type { Experiment, Variant } from '../experiment.js';
import { formatFigure } from '../figure-text.js';
import type { MachineTrial } from '../variants.js';
import { combinationsOf } from './combinations.js';
import { resizedLevels, sweptStorage } from './storage.js';
import { combinationsIn, MAX_EXAMINED, MAX_SWEPT_VARIANTS, type Sweep } from './sweep.js';

const QUOTED_OBSTACLES = 3;

export interface Selection {
  variants: Variant[];
  counts: SweepCounts;
  /** What was left out and why, as sentences for a reader. */
  notes: string[];
}

/** Picks the combinations that can be built and fit the budget. It simulates nothing. */
export function selectVariants(
  sweep: Sweep,
  experiment: Experiment,
  trial: MachineTrial,
  catalogue: Catalogue,
): Selection {
  const counts = { combinations: combinationsIn(sweep.grids), examined: 0, overBudget: 0, impossible: 0 };
  const named = new Set(experiment.variants.map(({ name }) => name));
  const kept = new Map<string, Variant>();
  const obstacles = new Map<string, number>();
  let leastBits = Infinity;
  for (const variant of combinationsOf(sweep)) {
    if (kept.size === sweep.sample || counts.examined === MAX_EXAMINED) break;
    counts.examined++;
    const machines = trial(variant);
    if (typeof machines === 'string') {
      counts.impossible++;
      obstacles.set(machines, (obstacles.get(machines) ?? 0) + 1);
      continue;
    }
    const storages =
      sweep.budgetBits === null ? [] : machines.map((each) => sweptStorage(sweep, each, catalogue));
    const bits = Math.max(0, ...storages.map((storage) => storage ?? refuseUnstated(sweep, variant)));
    leastBits = Math.min(leastBits, bits);
    const name = named.has(variant.name) ? `${variant.name} (swept)` : variant.name;
    if (bits > (sweep.budgetBits ?? Infinity)) counts.overBudget++;
    else kept.set(name, { ...variant, name });
    if (kept.size > MAX_SWEPT_VARIANTS) {
      const limit = grouped(MAX_SWEPT_VARIANTS);
      throw new InputError(
        `${sweep.where}: more than ${limit} combinations fit the budget; add "sample: N".`,
      );
    }
  }
  const commonest = [...obstacles].sort(([, a], [, b]) => b - a);
  if (leastBits === Infinity) throw new InputError(`no combination of the sweep can run: ${commonest[0][0]}`);
  if (kept.size === 0) {
    const least = formatFigure(leastBits, 'bits');
    throw new InputError(`${sweep.where}: no combination fits the budget; the smallest needs ${least}.`);
  }
  const result = { ...counts, kept: kept.size };
  const reasons = commonest
    .slice(0, QUOTED_OBSTACLES)
    .map(([obstacle, count]) => `Impossible (${grouped(count)}): ${obstacle}`);
  return { variants: [...kept.values()], counts: result, notes: [...describe(sweep, result), ...reasons] };
}

function refuseUnstated({ where }: Sweep, { name }: Variant): never {
  throw new InputError(
    `${where}: a plug-in of "${name}" has no storageBits; add that, or leave out the budget.`,
  );
}

function describe(
  sweep: Sweep,
  { combinations, examined, kept, overBudget, impossible }: SweepCounts,
): string[] {
  const { sample, seed, budgetBits } = sweep;
  const drawn = sample === null ? '' : `, ${grouped(examined)} drawn with seed ${seed}`;
  const costly =
    budgetBits === null ? '' : `${grouped(overBudget)} over the budget of ${formatBytes(budgetBits / 8)}, `;
  const resized = resizedLevels(sweep);
  const capacities = resized.length === 0 ? '' : `, and the capacity of ${resized.join(' and ')}`;
  return [
    `Sweep: ${grouped(combinations)} combinations${drawn}: ${grouped(kept)} run, ${costly}${grouped(impossible)} impossible.`,
    ...(kept < (sample ?? 0)
      ? [`That is fewer than the sample of ${grouped(sample ?? 0)} that was asked for.`]
      : []),
    `Storage is for each core: all prefetchers and throttles${capacities}.`,
  ];
}
