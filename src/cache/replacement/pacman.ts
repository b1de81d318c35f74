import { DuellingRrip, Rule } from './duelling-rrip.js';
import type { PolicyShape } from './policy.js';

// Prefetch-aware cache management (Wu et al., 2011), over thread-aware DRRIP. Only demand misses decide duels.

const H = Rule.PrefetchesDoNotPromote;
const M = Rule.PrefetchesEnterDistant;

export class PacmanM extends DuellingRrip {
  constructor(shape: PolicyShape) {
    super(shape, [M, Rule.Bimodal | M], false);
  }
}

export class PacmanH extends DuellingRrip {
  constructor(shape: PolicyShape) {
    super(shape, [H, Rule.Bimodal | H], false);
  }
}

export class PacmanHm extends DuellingRrip {
  constructor(shape: PolicyShape) {
    super(shape, [H | M, Rule.Bimodal | H | M], false);
  }
}

export class PacmanDynamic extends DuellingRrip {
  constructor(shape: PolicyShape) {
    super(shape, [H, H | M, Rule.Bimodal | H], false);
  }
}
