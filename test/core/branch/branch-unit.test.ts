import { describe, expect, it } from 'vitest';
import { BranchUnit, Prediction } from '../../../src/core/branch/branch-unit.js';
import { Lookup } from '../../../src/core/branch/direction/direction-predictor.js';
import { createDirectionPredictor } from '../../../src/core/branch/direction/registry.js';
import { branchSettings, champSimBranchSettings } from '../../../src/core/branch/settings.js';
import { Random } from '../../../src/kernel/random.js';
import { captureState } from '../../../src/kernel/state-capture.js';
import { restoreState } from '../../../src/kernel/state-restore.js';
import { BranchKind, Info, InstructionRing } from '../../../src/ports/instruction-ring.js';

const { Correct, WrongUntilDecode, WrongUntilExecute } = Prediction;
const { Conditional, DirectJump, DirectCall, IndirectJump, Return } = BranchKind;
const predictors = ['bimodal', 'gshare', 'tournament', 'hashed-perceptron'] as const;

function driver(settings = {}) {
  const unit = new BranchUnit(branchSettings.parse(settings));
  const ring = new InstructionRing();
  const branch = (kind, pc, target, taken = true, length = 0) => {
    ring.pc[0] = pc;
    ring.target[0] = target;
    ring.info[0] = (kind << Info.BranchShift) | (taken ? Info.Taken : 0) | (length << Info.LengthShift);
    const prediction = unit.judge(ring, 0);
    unit.train(ring, 0);
    return prediction;
  };
  return Object.assign(branch, { unit });
}

/** Mispredictions in the last 100 of 400 runs of a loop. */
function loopMisses(settings, trips) {
  const branch = driver(settings);
  let misses = 0;
  for (let run = 0; run < 400; run++) {
    for (let trip = 1; trip <= trips; trip++) {
      if (branch(Conditional, 0x1040, 0x1000, trip < trips) !== Correct && run >= 300) misses++;
    }
  }
  return misses;
}

describe('direction predictors', () => {
  it.each([
    [{ predictor: 'bimodal' }, 5, 100],
    [{ predictor: 'gshare' }, 15, 0],
    [{ predictor: 'gshare' }, 16, 100],
    [{ predictor: 'gshare', gshare: { historyBits: 4 } }, 6, 100],
    [{ predictor: 'tournament' }, 13, 0],
    [{ predictor: 'tournament' }, 14, 100],
    [{ predictor: 'tournament', tournament: { localBits: 16 } }, 17, 0],
    [{}, 100, 0],
    [{ 'hashed-perceptron': { historyBits: 64 } }, 100, 100],
  ])('%j foresees the exit of a %i-trip loop only within its history', (settings, trips, misses) => {
    expect(loopMisses(settings, trips)).toBe(misses);
  });

  it.each(predictors)('%s cannot foresee a coin', (predictor) => {
    const branch = driver({ predictor });
    const random = new Random(1);
    let misses = 0;
    for (let i = 0; i < 10_000; i++)
      if (branch(Conditional, 64, 8, random.below(2) === 0) !== Correct) misses++;
    expect(Math.abs(misses - 5000)).toBeLessThan(200);
  });

  it.each(predictors)('%s changes nothing by predicting', (name) => {
    const predictor = createDirectionPredictor(name, branchSettings.parse({})[name]);
    const history = predictor.createHistory();
    const lookup = new Lookup();
    for (let key = 0; key < 100; key++) {
      predictor.predict(key, history, lookup);
      predictor.train(lookup, key % 3 > 0);
      history.record(key, key % 3 > 0);
    }
    const bytes = () => Buffer.concat(captureState([predictor, history]).flatMap((node) => node.bytes ?? []));
    const before = bytes();
    for (let key = 0; key < 100; key++) predictor.predict(key, history, lookup);
    expect(bytes().equals(before)).toBe(true);
  });

  it.each(predictors)('%s resumes from a snapshot', (predictor) => {
    const play = (branch, seed) => {
      const random = new Random(seed);
      return Array.from({ length: 3000 }, () => {
        const site = random.below(48);
        const kind = 1 + (site % 6);
        return branch(kind, 2 ** 40 + site * 8, 2 ** 40 + 12, kind !== Conditional || random.below(8) > 0);
      });
    };
    const [straight, resumed] = [driver({ predictor }), driver({ predictor })];
    play(straight, 1);
    restoreState(resumed.unit, captureState(straight.unit));
    expect(play(resumed, 2)).toEqual(play(straight, 2));
  });
});

describe('targets', () => {
  it('mends a missing direct target at decode, and anything else at execute', () => {
    const branch = driver({ predictor: 'bimodal', btb: { sets: 1, ways: 1 } });
    expect([branch(DirectJump, 16, 64), branch(DirectJump, 16, 64)]).toEqual([WrongUntilDecode, Correct]);
    expect([branch(IndirectJump, 32, 64), branch(IndirectJump, 32, 64)]).toEqual([
      WrongUntilExecute,
      Correct,
    ]);
    const conditional = () => branch(Conditional, 48, 8);
    expect([conditional(), conditional(), conditional()]).toEqual([
      WrongUntilExecute,
      WrongUntilExecute,
      Correct,
    ]);
    branch(DirectJump, 16, 64);
    expect(conditional()).toBe(WrongUntilDecode);
  });

  it("tells apart branches 2 bytes or 4 GiB apart; ChampSim's settings merge the near pair", () => {
    const secondRound = (settings, pcs) => {
      const branch = driver(settings);
      return [...pcs, ...pcs].map((pc) => branch(DirectJump, pc, pc + 100)).slice(2);
    };
    expect(secondRound({}, [0x1000, 0x1002])).toEqual([Correct, Correct]);
    expect(secondRound({}, [0x1000, 2 ** 32 + 0x1000])).toEqual([Correct, Correct]);
    expect(secondRound(champSimBranchSettings, [0x1000, 0x1002])).toEqual([
      WrongUntilDecode,
      WrongUntilDecode,
    ]);
  });

  it('evicts the least recently used entry', () => {
    const branch = driver({ btb: { sets: 1, ways: 2 } });
    const hits = [8, 16, 8, 24, 8, 16].map((pc) => branch(DirectJump, pc, 100) === Correct);
    expect(hits).toEqual([false, false, true, false, true, false]);
  });

  it.each([
    [true, 16],
    [false, 0],
  ])('with foldIndex=%s, a 16-entry BTB hits %i of 16 four-byte jumps', (foldIndex, hits) => {
    const branch = driver({ btb: { sets: 16, ways: 1, foldIndex } });
    const round = () => Array.from({ length: 16 }, (_, i) => branch(DirectJump, i * 4, 100));
    round();
    expect(round().filter((result) => result === Correct).length).toBe(hits);
  });

  it.each([
    [1, 0],
    [0, 50],
  ])(
    'with %i history bits, misses %i indirect targets that follow a conditional',
    (historyBits, expected) => {
      const branch = driver({ indirect: { historyBits } });
      const results = Array.from({ length: 60 }, (_, i) => {
        branch(Conditional, 16, 24, i % 2 === 0);
        return branch(IndirectJump, 32, 100 + 8 * (i % 2));
      });
      expect(results.slice(10).filter((result) => result !== Correct).length).toBe(expected);
    },
  );

  it('predicts as many nested returns as the stack holds', () => {
    const branch = driver({ returnStack: { entries: 3 } });
    branch(Return, 900, 0);
    const calls = [100, 200, 300, 400, 500];
    for (const pc of calls) branch(DirectCall, pc, 800, true, 2);
    const hits = calls.toReversed().map((pc) => branch(Return, 900, pc + 2) === Correct);
    expect(hits).toEqual([true, true, true, false, false]);
  });

  it('learns the length of a call from its return', () => {
    const branch = driver();
    branch(Return, 900, 0);
    const callAndReturn = () => [branch(DirectCall, 100, 800), branch(Return, 900, 105)][1];
    expect([callAndReturn(), callAndReturn()]).toEqual([WrongUntilExecute, Correct]);
  });
});

describe('settings', () => {
  it.each([
    [{ btb: { sets: 1000 } }, /power of two/],
    [{ predictor: 'gshare', gshare: { entries: 256 } }, /longer than the index/],
    [{ gshare: { historyBits: 8 } }, /set predictor=gshare/],
  ])('refuses %j', (settings, message) => {
    expect(() => branchSettings.parse(settings)).toThrow(message);
  });

  it("lets ChampSim's settings take another predictor", () => {
    expect(branchSettings.parse({ ...champSimBranchSettings, predictor: 'gshare' }).targetShift).toBe(2);
  });
});
