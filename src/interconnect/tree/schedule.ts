import { InputError } from '../../kernel/errors.js';
import type { TreeKind, TreeSettings } from './settings.js';

/** The settings of an arbiter that decides once an interval, with every default worked out. Arrays go by leaf. */
export interface Schedule {
  readonly policy: 'tdm' | 'static-priority' | 'fbsp' | 'ccsp';
  readonly interval: number;
  readonly workConserving: boolean;
  /** The leaf of each TDM slot. */
  readonly slots: readonly number[];
  /** All leaves, from the highest priority down. */
  readonly order: readonly number[];
  /** A leaf's rate is its budget over the frame. */
  readonly budgets: readonly number[];
  readonly frame: number;
  readonly bursts: readonly number[];
}

export function scheduleOf(
  kind: TreeKind,
  settings: TreeSettings,
  leaves: number,
  depth: number,
  gap: number,
): Schedule {
  const all = Array.from({ length: leaves }, (_, leaf) => leaf);
  const named = kind === 'tdm-tree' ? 'tdm' : settings.policy;
  const policy = named === 'round-robin' ? 'tdm' : named;
  checkLists(settings, leaves);
  checkUses(kind, named, settings);
  // A GSMT leaf has to hear whether it won before it injects again.
  const shortest = Math.max(gap, kind === 'gsmt' ? 2 * depth : 1);
  const interval = settings.interval || shortest;
  if (interval < shortest)
    throw new InputError(
      `interconnect.interval is shorter than the ${shortest} cycles that a request may need; raise it`,
    );
  const budgets = all.map((leaf) => settings.budgets[leaf] ?? 1);
  const budgeted = budgets.reduce((sum, budget) => sum + budget);
  const frame = settings.frame || Math.max(1, budgeted);
  if (frame < budgeted)
    throw new InputError(
      `interconnect.budgets add up to ${budgeted}, more than interconnect.frame; raise that`,
    );
  const slots = settings.slots.length > 0 ? settings.slots : all;
  if (kind === 'gsmt') requireRuns(slots);
  return {
    policy,
    interval,
    workConserving: settings.workConserving,
    slots,
    order: [...settings.priorities, ...all.filter((leaf) => !settings.priorities.includes(leaf))],
    budgets,
    frame,
    bursts: all.map((leaf) => settings.bursts[leaf] ?? 1),
  };
}

/** Whether a leaf can ever be served. */
export function isServed(
  { policy, slots, budgets, workConserving }: Schedule,
  leaf: number,
  kind: TreeKind,
): boolean {
  if (policy === 'static-priority') return true;
  // A flat TDM arbiter lends a slot only to leaves that it finds further on in its table.
  if (policy === 'tdm') return slots.includes(leaf) || (workConserving && kind === 'gsmt');
  return budgets[leaf] > 0 || workConserving;
}

/** The first of `busy` that can keep a leaf from ever being served, because that has no share of its own and ranks lower. */
export function starverOf(
  { policy, slots, budgets, order }: Schedule,
  leaf: number,
  busy: readonly number[],
): number | undefined {
  const hasShare =
    policy === 'tdm' ? slots.includes(leaf) : policy !== 'static-priority' && budgets[leaf] > 0;
  return hasShare ? undefined : busy.find((other) => order.indexOf(other) < order.indexOf(leaf));
}

function checkLists(settings: TreeSettings, leaves: number): void {
  for (const key of ['slots', 'priorities'] as const) {
    const beyond = settings[key].find((leaf) => leaf >= leaves);
    if (beyond !== undefined)
      throw new InputError(`interconnect.${key} names leaf ${beyond}, but the leaves are 0 to ${leaves - 1}`);
  }
  for (const key of ['budgets', 'bursts'] as const)
    if (settings[key].length > leaves)
      throw new InputError(`interconnect.${key} lists more than the ${leaves} leaves`);
  if (new Set(settings.priorities).size < settings.priorities.length)
    throw new InputError('interconnect.priorities names a leaf twice');
}

function checkUses(kind: TreeKind, policy: TreeSettings['policy'], settings: TreeSettings): void {
  const usesTable = policy === 'tdm' || policy === 'round-robin';
  const idle = {
    slots: settings.slots.length > 0 && policy !== 'tdm',
    priorities: settings.priorities.length > 0 && usesTable && !(kind === 'gsmt' && settings.workConserving),
    workConserving: settings.workConserving && policy === 'static-priority',
  };
  const key = Object.entries(idle).find(([, isIdle]) => isIdle)?.[0];
  if (key !== undefined)
    throw new InputError(`interconnect.${key} has no effect when interconnect.policy is ${policy}`);
}

/** A GSMT leaf has one lower and one upper limit. */
function requireRuns(slots: readonly number[]): void {
  const split = slots.find((leaf, slot) => slots.indexOf(leaf) < slot && slots[slot - 1] !== leaf);
  if (split !== undefined)
    throw new InputError(
      `interconnect.slots must keep each leaf's slots together under GSMT, but splits those of leaf ${split}`,
    );
}
