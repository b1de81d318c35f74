import { describe, expect, it } from 'vitest';
import { BranchUnit, Prediction } from '../../../src/core/branch/branch-unit.js';
import { ConfidenceEstimator } from '../../../src/core/branch/confidence.js';
import { History, Lookup } from '../../../src/core/branch/direction/direction-predictor.js';
import { Tournament } from '../../../src/core/branch/direction/tournament.js';
import type { PathCursor } from '../../../src/core/branch/path-cursor.js';
import { branchSettings } from '../../../src/core/branch/settings.js';
import { BranchKind, Info, InstructionRing } from '../../../src/ports/instruction-ring.js';

/** A branch with local confidence 20 and global confidence 5, whose two counters are as given. */
function estimated(counters: [local: number, global: number], taken: boolean) {
  const predictor = new Tournament({ localHistories: 1024, localBits: 10, globalBits: 12 });
  [predictor['local'][0], predictor['global'][0]] = counters;
  const estimator = new ConfidenceEstimator();
  [estimator.local[0], estimator.global[0]] = [20, 5];
  const estimate = estimator.estimate(
    0,
    new History(32, 1024),
    predictor.selfConfidence(new Lookup(), taken),
  );
  return { estimator, estimate, number: ConfidenceEstimator.numberOf(estimate) };
}

describe('the confidence estimator', () => {
  it.each([
    [true, [21, 6]],
    [false, [10, 0]],
  ])('adds up to 30, and after a prediction that was right=%s holds %j', (wasRight, counters) => {
    const { estimator, estimate, number } = estimated([3, 2], true);
    estimator.learn(estimate, wasRight);
    expect([number, estimator.local[0], estimator.global[0]]).toEqual([30, ...counters]);
  });

  it('reads the counters in the predicted direction', () => {
    expect(estimated([0, 2], false).number).toBe(29);
  });

  it("turns a bucket's counts into its chance at a refresh, and halves them", () => {
    const { estimator, estimate } = estimated([3, 2], true);
    [estimator.correct[30], estimator.total[30]] = [90, 100];
    expect(estimator.probability(estimate)).toBe(0.5);
    estimator.refresh();
    expect([estimator.probability(estimate), estimator.correct[30], estimator.total[30]]).toEqual([
      0.9, 45, 50,
    ]);
  });
});

describe('a conditional branch in flight', () => {
  /** The core's first branch, just predicted to fall through. */
  function predicted(taken: boolean) {
    const unit = new BranchUnit(branchSettings.parse({ predictor: 'tournament', trainAtCommit: true }));
    const path = unit.newPath(true) as PathCursor;
    const ring = new InstructionRing();
    [ring.pc[0], ring.target[0]] = [0x1040, 0x1000];
    ring.info[0] = (BranchKind.Conditional << Info.BranchShift) | (taken ? Info.Taken : 0);
    // An earlier taken branch, so that a missing outcome differs from one that is not taken.
    for (const { history } of [unit, unit.decodePoint!]) history.global[0] = 1;
    return { unit, path, ring, prediction: unit.judge(ring, 0) };
  }

  it('has the same confidence whether or not its prediction will be right', () => {
    const [right, wrong] = [predicted(false), predicted(true)];
    expect([right.prediction, wrong.prediction]).toEqual([Prediction.Correct, Prediction.WrongUntilExecute]);
    for (const { unit } of [right, wrong])
      expect([ConfidenceEstimator.numberOf(unit.log!.estimates[0]), unit.log!.probabilities[0]]).toEqual([
        6, 0.5,
      ]);
  });

  it('gives a walk its predicted direction until the redirect', () => {
    const { unit, path, ring } = predicted(true);
    path.restart();
    expect(path.history.global[0]).toBe(0b10);
    unit.decoded(ring, 0);
    path.restartAtDecode();
    expect(path.history.global[0]).toBe(0b10);
    unit.train(ring, 0);
    path.restart();
    expect(path.history.global[0]).toBe(0b11);
  });

  it('teaches neither the counters nor the estimator before it retires', () => {
    const { unit, ring } = predicted(true);
    const learnt = () => [unit.direction['global'][1], unit.log!.estimator.total[6]];
    unit.train(ring, 0);
    expect(learnt()).toEqual([0, 0]);
    for (const observer of unit.observers) observer.committed(ring, 0);
    expect(learnt()).toEqual([1, 1]);
  });
});
