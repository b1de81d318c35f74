import { bundledLoadPath } from '../../../src/scenario/loads/bundled.js';
import { buildLoad } from '../../../src/scenario/loads/load-file.js';
import { decodeLoad, type ClientLoad } from '../../../src/workload/traffic/client-load.js';
import type { LoggedRequest, RigLoads } from '../../support/tree-rig.js';

export type Group = 'a' | 'b' | 'c' | 'balanced';
export type List = 'A.1' | 'A.2';

const built = new Map<string, ClientLoad[]>();

/** From the bundled load, so that the published figures test that file too. */
function wangLoad(parameters: Record<string, string>): ClientLoad[] {
  const key = JSON.stringify(parameters);
  if (!built.has(key))
    built.set(key, decodeLoad(key, buildLoad(bundledLoadPath('wang-load'), parameters)).clients);
  return built.get(key)!;
}

/** The load of Wang's simulations. */
export function backToBack(group: Group): RigLoads {
  return wangLoad({ group, requests: '36' });
}

/** The load of his FPGA runs. */
export function listed(group: Group, list: List): ClientLoad[] {
  return wangLoad({ group, intervals: list === 'A.1' ? 'a1' : 'a2' });
}

export function intervalsOf(list: List, client: number): ClientLoad['interval'] {
  return listed('balanced', list)[client].interval;
}

export function summary(requests: readonly LoggedRequest[]) {
  const sorted = requests.map(({ latency }) => latency).sort((a, b) => a - b);
  const quartiles = [0.25, 0.5, 0.75].map((share) => sorted[Math.floor(share * (sorted.length - 1))]);
  return {
    min: sorted[0],
    max: sorted[sorted.length - 1],
    mean: sorted.reduce((sum, latency) => sum + latency) / sorted.length,
    quartiles,
    spread: quartiles[2] - quartiles[0],
  };
}

/** The different latencies of those released within a span of cycles, from the lowest up. */
export function levels(requests: readonly LoggedRequest[], from = 700, to = 2200): number[] {
  const within = requests.filter(({ released }) => released >= from && released <= to);
  return [...new Set(within.map(({ latency }) => latency))].sort((a, b) => a - b);
}

export const CLIENTS = [0, 1, 2, 3, 4, 5, 6, 7];
