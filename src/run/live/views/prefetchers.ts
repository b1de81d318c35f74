import * as z from 'zod';
import type { EngineState, PrefetchersView } from '../../../../clients/typescript/views.js';
import { errorMessage } from '../../../kernel/errors.js';
import { flatCounters } from '../../../kernel/statistics.js';
import type { MemorySystem } from '../../../machine/memory-system.js';
import { PacketKind } from '../../../ports/memory-tree.js';
import type { PrefetchEngine } from '../../../prefetch/engine.js';
import type { Prefetcher } from '../../../prefetch/prefetcher.js';
import type { Simulation } from '../../simulation.js';
import { memorySystemOf } from '../hardware.js';
import { TreeMap } from '../tree-map.js';
import { fitted } from './fit.js';

const MAX_POINTS = 4096;

/** JSON has no NaN and no infinity. */
const anyNumber = z.custom<number>((value) => typeof value === 'number');
const shownNumber = anyNumber.transform((value) => (Number.isFinite(value) ? value : `${value}`));

function listOf<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  const toArray = (list: unknown): unknown =>
    ArrayBuffer.isView(list) ? Array.from(list as Int32Array) : list;
  return z.preprocess(toArray, z.array(item).max(MAX_POINTS));
}

/** A plug-in's types have not been checked. */
const descriptionSchema = z.strictObject({
  values: z.record(z.string(), z.union([shownNumber, z.string(), z.boolean()])).default({}),
  series: z
    .array(
      z
        .strictObject({
          name: z.string(),
          xLabel: z.string(),
          x: listOf(z.union([z.number(), z.string()])),
          y: listOf(z.number()),
        })
        .refine(({ x, y }) => x.length === y.length, 'x and y must be equally long'),
    )
    .default([]),
});

export function prefetchersView(simulation: Simulation): PrefetchersView {
  const system = memorySystemOf(simulation);
  const engines = [
    ...(system === null ? [] : enginesOf(system).map((engine) => stateOf(engine, system))),
    ...treeEngines(simulation),
  ];
  return fitted(engines.length, (limit) => ({
    cycle: simulation.bus.now,
    cut: limit < engines.length ? `Only the first ${limit} of ${engines.length} engines are shown.` : null,
    engines: engines.slice(0, limit),
  }));
}

function enginesOf({ privateCaches, banks }: MemorySystem): PrefetchEngine[] {
  const caches = [...privateCaches.flatMap(({ l1i, l1d, l2 }) => [l1i, l1d, l2]), ...banks];
  return caches.flatMap((cache) => cache?.array.prefetchUnit?.engines ?? []);
}

function stateOf(engine: PrefetchEngine, system: MemorySystem): EngineState {
  const { name, level, core, bank, outcomes, prefetcher } = engine;
  const ofLlc = bank < 0 ? 'llc' : `llc.bank${bank}`;
  return {
    name,
    cache: level === 'llc' ? ofLlc : `core${core}.${level}`,
    core: core < 0 ? null : core,
    outcomes: { ...outcomes },
    counters: flatCounters(prefetcher.counters ?? {}),
    ...descriptionOf(prefetcher),
    throttle: throttleOf(prefetcher, system),
  };
}

function treeEngines(simulation: Simulation): EngineState[] {
  const map = TreeMap.of(simulation);
  const name = map?.tree.layout.prefetching?.name;
  if (map === null || name === undefined) return [];
  const cache = map.memoryName(0, 'prefetcher');
  const statistics = simulation.statistics();
  const under = (prefix: string): Record<string, number> =>
    Object.fromEntries(
      Object.entries(statistics).flatMap(([key, value]) =>
        key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [],
      ),
    );
  const { issued, timely, late } = under('tree.prefetch.');
  const underWay = map.buffersOfMemory(0).flatMap(({ packets }) => [...packets]);
  const inFlight = underWay.filter(({ kind }) => kind === PacketKind.Prefetch).length;
  const outcomes = { issued, used: timely + late, late, inFlight };
  return [
    {
      name,
      cache,
      core: null,
      outcomes,
      counters: under('tree.prefetcher.'),
      values: {},
      series: [],
      throttle: null,
    },
  ];
}

/** A faulty hook costs its own description, and nothing more. */
function descriptionOf(prefetcher: Prefetcher): Pick<EngineState, 'values' | 'series' | 'error'> {
  try {
    return descriptionSchema.parse(prefetcher.describe?.() ?? {});
  } catch (error) {
    const issue = error instanceof z.ZodError ? error.issues[0] : null;
    const cause = issue
      ? `returned a wrong ${issue.path.join('.') || 'value'}: ${issue.message}`
      : `failed: ${errorMessage(error)}`;
    return { values: {}, series: [], error: `describe ${cause}` };
  }
}

function throttleOf(prefetcher: Prefetcher, { throttles }: MemorySystem): EngineState['throttle'] {
  for (const { name, engines } of throttles) {
    const position = engines.find((engine) => engine.prefetcher === prefetcher);
    if (position === undefined) continue;
    const { level, ladder } = position;
    const { degree, distance } = ladder[level];
    return { name, level: level + 1, levels: ladder.length, degree, distance };
  }
  return null;
}
