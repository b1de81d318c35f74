import { InputError } from '../kernel/errors.js';
import { Catalogue } from '../prefetch/catalogue.js';
import { TREE_LEVEL } from '../prefetch/realtime/definition.js';
import type { MechanismListing } from '../prefetch/registry.js';
import { findByName } from './loading/tree.js';
import { presets } from './presets.js';
import { resolveMachine } from './resolve.js';
import { storageOf } from './storage.js';

export interface DefaultStorage {
  level: MechanismListing['levels'][number];
  /** Null for a plug-in that does not say, or that the default machine does not suit. */
  bits: number | null;
}

/**
 * One copy with its default parameters, at the L2 if it fits there. The machine is `default` or `bluetree`, or the
 * preset of its own name if it cannot work there.
 */
export function defaultStorage(
  kind: 'prefetcher' | 'throttle',
  { name, levels }: MechanismListing,
  catalogue = new Catalogue(),
): DefaultStorage {
  const level = levels.includes('l2') ? 'l2' : levels[0];
  const settings = [
    ...(kind === 'throttle' ? [`${level}.prefetcher=stream`] : []),
    `${level}.${kind}=${name}`,
  ];
  for (const preset of [
    level === TREE_LEVEL ? 'bluetree' : 'default',
    findByName(presets, name)?.name ?? [],
  ].flat()) {
    try {
      const { mechanisms } = storageOf(resolveMachine({ machine: preset, settings }, catalogue), catalogue);
      const [{ totalBits, copies }] = mechanisms.filter((each) => each.kind === kind);
      return { level, bits: totalBits === null ? null : totalBits / copies };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return { level, bits: null };
}

export function storageText({ bits }: DefaultStorage): string {
  if (bits === null) return '-';
  const bytes = Math.ceil(bits / 8);
  return bytes < 1024 ? `${bytes} B` : `${(bytes / 1024).toFixed(1)} KiB`;
}
