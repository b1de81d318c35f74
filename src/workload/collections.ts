import { InputError } from '../kernel/errors.js';
import { Random } from '../kernel/random.js';

// The order of these lists decides what each seeded mix holds. Changing it changes published results.
const MEMORY_KERNELS = [
  'triad',
  'particles',
  'column-stats',
  'back-solve',
  'stencil',
  'spmv',
  'bfs',
  'hash-join',
  'pointer-chase',
  'tree-lookup',
];
const CACHE_KERNELS = ['knapsack', 'anneal'];

/** The single-threaded kernels. All take `size`, `repeats` and `seed`, so any mix of them can be given these. */
export const KERNELS: readonly string[] = [...MEMORY_KERNELS, ...CACHE_KERNELS];

/** The kernels that are also bundled as `NAME-parallel`. */
export const PARALLEL_FORMS: readonly string[] = [
  'triad',
  'particles',
  'stencil',
  'spmv',
  'bfs',
  'hash-join',
];

export const PARALLEL_KERNELS: readonly string[] = [
  ...PARALLEL_FORMS.map((name) => `${name}-parallel`),
  'imbalanced',
];

/** Those whose code overflows an L1I. They take `code`, `repeats` and `seed`, and are in no seeded mix. */
export const CODE_KERNELS: readonly string[] = ['interpreter', 'dispatcher', 'compiler-passes'];

/** Threads that lock, queue and meet at barriers. All take the same parameters, and none is in a seeded mix. */
export const SYNC_KERNELS: readonly string[] = [
  'locked-pipeline',
  'locked-grid',
  'layer-phases',
  'buffer-exchange',
];

/** Parameters with which a kernel outlasts any instruction count. */
export const UNENDING: Readonly<Record<string, string>> = { repeats: '1M' };

const GROUPS = new Map<string, readonly string[]>([
  ['memory-kernels', MEMORY_KERNELS],
  ['cache-kernels', CACHE_KERNELS],
  ['kernels', KERNELS],
  ['parallel-kernels', PARALLEL_KERNELS],
  ['code-kernels', CODE_KERNELS],
  ['sync-kernels', SYNC_KERNELS],
]);

const MIX_NAME = /^(memory-)?mix(\d+)-(\d+)$/;
const MOST_MEMBERS = 64;
const GREATEST_SEED = 2 ** 32 - 1;

/** The workloads of a named group, each a run of its own. */
export function groupMembers(name: string): string[] | undefined {
  return GROUPS.get(name)?.slice();
}

/**
 * The programs of `mixN-SEED` or `memory-mixN-SEED`, one for each core. They are dealt like cards:
 * none comes twice until all have come once.
 */
export function mixMembers(name: string): string[] | undefined {
  const match = MIX_NAME.exec(name);
  if (match === null) return undefined;
  const [size, seed] = [Number(match[2]), Number(match[3])];
  if (size < 2 || size > MOST_MEMBERS || seed > GREATEST_SEED) {
    throw new InputError(
      `${name}: a mix has 2 to ${MOST_MEMBERS} programs and a seed up to ${GREATEST_SEED}, as in mix4-1`,
    );
  }
  const pool = name.startsWith('memory-') ? MEMORY_KERNELS : KERNELS;
  const random = new Random(seed, `mix of ${size} from ${pool.length}`);
  const deck: string[] = [];
  return Array.from({ length: size }, () => {
    if (deck.length === 0) deck.push(...pool);
    return deck.splice(random.below(deck.length), 1)[0];
  });
}

export interface Collection {
  name: string;
  summary: string;
  members: string[];
}

/** Every group, and an example of each kind of mix. */
export function listCollections(): Collection[] {
  const mix = (name: string, summary: string): Collection => ({
    name,
    summary,
    members: mixMembers(name) ?? [],
  });
  return [
    mix('mix4-1', 'mixN-SEED runs N of the kernels at once, one a core, drawn with any seed'),
    mix('memory-mix8-1', 'memory-mixN-SEED draws from the memory kernels alone'),
    ...[...GROUPS].map(([name, members]) => ({
      name,
      summary: `For compare, a group of ${members.length}: ${members[0]} to ${members.at(-1)}`,
      members: [...members],
    })),
  ];
}
