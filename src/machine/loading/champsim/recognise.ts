import { fold, type Entry } from '../tree.js';
import { DEFAULTS, SECTION_NAMES } from './defaults.js';

/** Fetchline reads names in any letter case, so these mean something in both formats. */
const SHARED_SECTIONS = ['L1I', 'L1D', 'LLC'];
const SHARED_CACHE_KEYS = ['size', 'ways', 'latency', 'prefetcher', 'replacement'];
const OTHER_CACHE_KEYS = /^(name|frequency|lower_level|(hit|fill)_latency|log2_(size|sets|ways))$/;
const OTHER_TOP_KEYS = ['ooo_cpu', 'caches', 'ptws'];

/**
 * Whose format the top level of a JSON file is in. It is ChampSim's if it has a key that only ChampSim
 * knows, and none that only Fetchline does: then a stray `num_cores` in a machine file is still refused.
 */
export function formatOf(
  entries: readonly Entry[],
  ownKeys: readonly string[],
): 'champsim' | 'own' | 'either' {
  const own = new Set(ownKeys.map(fold));
  const isShared = ({ key }: Entry): boolean => SHARED_SECTIONS.includes(key);
  if (entries.some((entry) => !isShared(entry) && own.has(fold(entry.key.split('.')[0])))) return 'own';
  if (entries.some(isChampSimAlone)) return 'champsim';
  return entries.length > 0 && entries.every(isShared) ? 'either' : 'own';
}

function isChampSimAlone({ key, value }: Entry): boolean {
  if (!SHARED_SECTIONS.includes(key))
    return DEFAULTS.has(key) || SECTION_NAMES.includes(key) || OTHER_TOP_KEYS.includes(key);
  return (value.kind === 'map' ? value.entries : []).some((inner) =>
    SHARED_CACHE_KEYS.includes(inner.key)
      ? inner.value.kind === 'text' && inner.value.text === 'no'
      : DEFAULTS.has(`${key}.${inner.key}`) || OTHER_CACHE_KEYS.test(inner.key),
  );
}
