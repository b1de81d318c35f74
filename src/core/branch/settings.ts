import type { z } from 'zod';
import { isPowerOfTwo } from '../../kernel/bits.js';
import { choice, flag, integer, section } from '../../kernel/settings.js';

const MAX_ENTRIES = 2 ** 24;

function powerOfTwo(fallback: number, description: string): z.ZodDefault<z.ZodInt> {
  return integer(fallback, 1, MAX_ENTRIES, `${description}; a power of two`).refine(
    isPowerOfTwo,
    'must be a power of two',
  );
}

/** The sizes of each direction predictor, under its name. */
const predictorSizes = {
  bimodal: section({
    entries: integer(16381, 1, MAX_ENTRIES, 'Two-bit counters, indexed by the address modulo this number'),
  }),
  gshare: section({
    entries: powerOfTwo(16384, 'Two-bit counters'),
    historyBits: integer(14, 0, 24, 'Outcomes xor-ed into the index; at most log2(entries)'),
  }).refine(({ entries, historyBits }) => 2 ** historyBits <= entries, {
    path: ['historyBits'],
    message: 'is longer than the index: lower it, or raise entries',
  }),
  tournament: section({
    localHistories: powerOfTwo(1024, 'Per-branch histories'),
    localBits: integer(10, 1, 16, 'Length of a per-branch history, which indexes the local counters'),
    globalBits: integer(12, 1, 24, 'Length of the history that indexes the global counters and the chooser'),
  }),
  'hashed-perceptron': section({
    tables: integer(8, 2, 16, 'Weight tables; the first uses no history'),
    entries: powerOfTwo(4096, 'Eight-bit weights in each table'),
    historyBits: integer(128, 4, 1024, 'Outcomes that the last table uses'),
  }),
};

export type PredictorName = keyof typeof predictorSizes;
const predictorNames = Object.keys(predictorSizes) as PredictorName[];

const sizesOfChosenPredictor = Object.fromEntries(
  predictorNames.map((name) => [name, predictorSizes[name].meta({ onlyWith: { predictor: name } })]),
) as typeof predictorSizes;

export const branchSettings = section({
  predictor: choice(predictorNames, 'hashed-perceptron', 'The direction predictor'),
  ...sizesOfChosenPredictor,
  trainOnAllBranches: flag(false, 'Jumps, calls and returns train the direction predictor too, as taken'),
  // An in-order core retires each branch before it predicts the next.
  trainAtCommit: flag(
    false,
    "The direction predictor's counters learn when a branch retires, not at fetch",
  ).meta({ onlyWith: { '/core.model': 'out-of-order' } }),
  knownBranchesOnly: flag(
    false,
    'A branch that misses the BTB is predicted to fall through, and if it does, leaves no trace in any history',
  ),
  directionShift: integer(1, 0, 6, 'Low address bits that the direction predictor ignores'),
  targetShift: integer(1, 0, 6, 'Low address bits that the BTB and the indirect-target table ignore'),
  btb: section({
    sets: powerOfTwo(1024, 'Sets of the branch target buffer'),
    ways: integer(8, 1, 64, 'Ways of the branch target buffer'),
    foldIndex: flag(true, 'Xor higher address bits into the set index, so that aligned code fills all sets'),
  }).refine(({ sets, ways }) => sets * ways <= MAX_ENTRIES, `sets times ways is at most ${MAX_ENTRIES}`),
  indirect: section({
    entries: powerOfTwo(4096, 'Targets of indirect jumps and calls'),
    historyBits: integer(12, 0, 24, 'Conditional outcomes xor-ed into the index; at most log2(entries)'),
  }).refine(({ entries, historyBits }) => 2 ** historyBits <= entries, {
    path: ['historyBits'],
    message: 'is longer than the index: lower it, or raise entries',
  }),
  returnStack: section({
    entries: integer(64, 1, 65536, 'Calls remembered; the oldest is overwritten'),
    callLengths: powerOfTwo(1024, 'Learnt call lengths, for sources that give no instruction length'),
  }),
}).superRefine((settings, issues) => {
  for (const name of predictorNames) {
    if (name === settings.predictor) continue;
    if (JSON.stringify(settings[name]) === JSON.stringify(predictorSizes[name].parse(undefined))) continue;
    const message = `has no effect with predictor=${settings.predictor}: set predictor=${name}, or leave it out`;
    issues.addIssue({ code: 'custom', path: [name], message });
  }
});

export type BranchSettings = z.output<typeof branchSettings>;

/** ChampSim's default `bimodal` predictor and `basic_btb`. */
export const champSimBranchSettings: BranchSettings = branchSettings.parse({
  predictor: 'bimodal',
  bimodal: { entries: 16381 },
  trainOnAllBranches: true,
  directionShift: 0,
  targetShift: 2,
  btb: { sets: 1024, ways: 8, foldIndex: false },
  indirect: { entries: 4096, historyBits: 12 },
  returnStack: { entries: 64, callLengths: 1024 },
});
