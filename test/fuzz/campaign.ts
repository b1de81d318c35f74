import { MalformedFrame } from '../../clients/typescript/codec.js';
import { InputError } from '../../src/kernel/errors.js';
import { Random } from '../../src/kernel/random.js';
import { scratchFolder } from '../support/simulate.js';
import { TARGETS } from './targets.js';

/** Each trial has a seed of its own, so that one can be repeated alone. */
export async function campaign(
  name: string,
  firstSeed: number,
  trials: number,
  onTrial = (_seed: number) => {},
) {
  const scratch = scratchFolder();
  const tally = { read: 0, refused: 0, crashes: [] as string[], longestMs: 0 };
  try {
    const trial = await TARGETS[name](scratch);
    for (let seed = firstSeed; seed < firstSeed + trials; seed++) {
      onTrial(seed);
      const start = performance.now();
      try {
        await trial(new Random(seed, name));
        tally.read++;
      } catch (error) {
        if (error instanceof InputError || error instanceof MalformedFrame) tally.refused++;
        else tally.crashes.push(`${name}, seed ${seed}: ${(error as Error).stack ?? error}`);
      }
      tally.longestMs = Math.max(tally.longestMs, performance.now() - start);
    }
  } finally {
    scratch.remove();
  }
  return tally;
}
