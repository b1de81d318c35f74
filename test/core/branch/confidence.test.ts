import { describe, expect, it } from 'vitest';
import { ConfidenceEstimator } from '../../../src/core/branch/confidence.js';
import { History, Lookup } from '../../../src/core/branch/direction/direction-predictor.js';
import { Tournament } from '../../../src/core/branch/direction/tournament.js';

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
