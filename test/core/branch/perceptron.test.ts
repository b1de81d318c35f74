import { expect, it } from 'vitest';
import { Lookup } from '../../../src/core/branch/direction/direction-predictor.js';
import { HashedPerceptron } from '../../../src/core/branch/direction/hashed-perceptron.js';

it('predicts the same whether or not it can reuse its last look-up', () => {
  const settings = { tables: 4, entries: 64, historyBits: 40 };
  const [reusing, afresh] = [new HashedPerceptron(settings), new HashedPerceptron(settings)];
  const history = reusing.createHistory();
  const kept = new Lookup();
  // Loops of one branch, shorter and longer than the history, at two addresses.
  for (let loop = 0; loop < 60; loop++) {
    for (let left = (loop * 37) % 101; left >= 0; left--) {
      const [key, fresh] = [(loop >> 2) & 1, new Lookup()];
      expect(reusing.predict(key, history, kept)).toBe(afresh.predict(key, history, fresh));
      expect([kept.sum, ...kept.indices]).toEqual([fresh.sum, ...fresh.indices]);
      reusing.train(kept, left > 0);
      afresh.train(fresh, left > 0);
      history.record(key, left > 0);
    }
  }
});
