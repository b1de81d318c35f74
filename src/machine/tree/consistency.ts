import { isDeepStrictEqual } from 'node:util';
import { platformTree } from '../../interconnect/settings.js';
import { InputError } from '../../kernel/errors.js';
import { listSettings } from '../../kernel/setting-list.js';
import { valueAt } from '../loading/values.js';
import { machineSchema, type MachineConfig } from '../schema.js';
import { treeLayoutOf } from './tree-system.js';

export const MAX_COHERENT_CORES = 64;

/** What a machine has to be like whose interconnect is a tree. */
const REQUIRED: Record<string, unknown> = {
  'core.model': 'in-order',
  'translation.ideal': true,
  'l2.enabled': false,
  'llc.holdsLines': false,
};

/** Each matches the keys that have nothing to act on. */
const IDLE = {
  memory:
    /^memory\.(channels|readQueue|writeQueue|scheduler|starvationCap|countInterference|drain.*|turnaround|holdBank|mapping|xorMapping|t(RTP|CCD.*|RRD.*|FAW|WTR.*|CS))$/,
  platform:
    /^(l2\.|llc\.|coherence\.|l1[id]\.(?!(size|ways|latency)$)|interconnect\.(linkBytes|localLatency|jitter)$|core\.(storeQueue|forwardOnMiss|blockOnFullMshrs|postedStores|latency\.forward)$)/,
};

/** Refuses a tree that cannot be built, and settings for parts that it replaces. */
export function checkTree(machine: MachineConfig): void {
  const { interconnect, cores } = machine;
  const isPlatform = platformTree(interconnect) !== null;
  if (!isPlatform && cores > MAX_COHERENT_CORES)
    throw new InputError(
      `a ${interconnect.kind} keeps at most ${MAX_COHERENT_CORES} cores coherent; lower cores`,
    );
  if (!isPlatform && interconnect.memoryTree === 'none') return;
  refuseChanged(machine, IDLE.memory, 'the memory behind a tree serves one request at a time, in order');
  if (isPlatform) {
    for (const [key, value] of Object.entries(REQUIRED)) {
      if (valueAt(machine, key) === value) continue;
      throw new InputError(
        `interconnect.kind=${interconnect.kind} needs ${key}=${String(value)}; start from --machine bluetree, ` +
          'or put the tree behind the LLC with interconnect.memoryTree',
      );
    }
    refuseChanged(
      machine,
      IDLE.platform,
      'cores on a tree block on every miss and store, and have only their L1s',
    );
  }
  treeLayoutOf(machine);
}

function refuseChanged(machine: MachineConfig, keys: RegExp, reason: string): void {
  for (const { key, default: usual } of listSettings(machineSchema)) {
    if (!keys.test(key) || key in REQUIRED || isDeepStrictEqual(valueAt(machine, key), usual)) continue;
    const fix =
      usual === undefined || Array.isArray(usual) ? 'leave it out' : `leave it at ${JSON.stringify(usual)}`;
    throw new InputError(`${key} has no effect, because ${reason}; ${fix}`);
  }
}
