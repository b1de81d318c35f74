import { describeSetting, listSettings, type SettingDescription } from '../kernel/setting-list.js';
import { ampm } from './data/ampm.js';
import { berti } from './data/berti/berti.js';
import { bestOffset } from './data/best-offset/best-offset.js';
import { bfetchThesis } from './data/bfetch-thesis/bfetch-thesis.js';
import { bfetch } from './data/bfetch/bfetch.js';
import { sbfetch } from './data/bfetch/sbfetch.js';
import { bufferReferred } from './data/buffer-referred/buffer-referred.js';
import { costEffectiveStride } from './data/cost-effective-stride/cost-effective-stride.js';
import { fixedOffset } from './data/fixed-offset.js';
import { ghb } from './data/ghb.js';
import { hybridAdaptive } from './data/hybrid-adaptive/hybrid-adaptive.js';
import { ipStride } from './data/ip-stride.js';
import { ipcp } from './data/ipcp/ipcp.js';
import { nextLine } from './data/next-line.js';
import { sandbox } from './data/sandbox/sandbox.js';
import { sequentialTagged } from './data/sequential-tagged.js';
import { sms } from './data/sms/sms.js';
import { ppf } from './data/spp/ppf.js';
import { slapCc } from './data/spp/slap-cc.js';
import { spp } from './data/spp/spp.js';
import { stream } from './data/stream.js';
import { stride } from './data/stride.js';
import { barca } from './instruction/barca/barca.js';
import { bhgp } from './instruction/bhgp.js';
import { cacheHistory } from './instruction/cache-history.js';
import { djolt } from './instruction/djolt/djolt.js';
import { echen, echenPlus } from './instruction/echen/echen.js';
import { eip } from './instruction/eip/eip.js';
import { executionHistory } from './instruction/execution-history/execution-history.js';
import { fdip } from './instruction/fdip/fdip.js';
import { fnlMma } from './instruction/fnl-mma/fnl-mma.js';
import { ipuLtb } from './instruction/ipu-ltb/ipu-ltb.js';
import { nextN, onMiss } from './instruction/on-miss.js';
import { pips } from './instruction/pips/pips.js';
import { tap } from './instruction/tap/tap.js';
import type { CacheLevel, PrefetcherDefinition } from './prefetcher.js';
import type { TREE_LEVEL, TreePrefetcherDefinition } from './realtime/definition.js';
import { treePrefetchers } from './realtime/registry.js';
import { abs } from './throttle/abs/abs.js';
import { caffeine } from './throttle/caffeine/caffeine.js';
import { fdp } from './throttle/fdp/fdp.js';
import { hpac } from './throttle/hpac/hpac.js';
import { threadCriticality } from './throttle/thread-criticality/thread-criticality.js';
import type { ThrottleDefinition } from './throttle/throttle.js';

export const prefetcherDefinitions: readonly PrefetcherDefinition[] = [
  nextLine,
  stride,
  ipStride,
  bestOffset,
  stream,
  sequentialTagged,
  fixedOffset,
  ghb,
  ampm,
  sms,
  sandbox,
  berti,
  ipcp,
  costEffectiveStride,
  hybridAdaptive,
  spp,
  ppf,
  bufferReferred,
  pips,
  fdip,
  onMiss,
  nextN,
  bhgp,
  executionHistory,
  cacheHistory,
  ipuLtb,
  echen,
  echenPlus,
  barca,
  tap,
  fnlMma,
  djolt,
  eip,
  bfetch,
  sbfetch,
  slapCc,
  bfetchThesis,
];

export const throttleDefinitions: readonly ThrottleDefinition[] = [
  fdp,
  hpac,
  abs,
  caffeine,
  threadCriticality,
];

export interface MechanismListing {
  name: string;
  summary: string;
  source?: string;
  levels: (CacheLevel | typeof TREE_LEVEL)[];
  parameters: SettingDescription[];
}

export function findPrefetcher(name: string): PrefetcherDefinition | undefined {
  return prefetcherDefinitions.find((definition) => definition.name === name);
}

export function listPrefetchers(): MechanismListing[] {
  return [...prefetcherDefinitions, ...treePrefetchers].map(toListing);
}

export function listThrottles(): MechanismListing[] {
  return throttleDefinitions.map(toListing);
}

export function toListing(
  definition: PrefetcherDefinition | ThrottleDefinition | TreePrefetcherDefinition,
): MechanismListing {
  const { name, summary, source, levels, parameters } = definition;
  return {
    name,
    summary,
    source,
    levels: [...levels],
    parameters: listSettings(parameters).map(describeSetting),
  };
}
