import { Random } from '../../kernel/random.js';
import { fold } from '../../machine/loading/tree.js';
import { NO_PREFETCHING, type Variant, type Written } from '../experiment.js';
import { combinationsIn, keysOf, sizeOf, type Grid, type Sweep } from './sweep.js';

const MECHANISM_KEY = /\.(prefetcher|throttle)$/i;

/** The combinations in order, or shuffled for a sample. A larger sample starts with the smaller one. */
export function* combinationsOf(sweep: Sweep): Generator<Variant> {
  const count = combinationsIn(sweep.grids);
  const labels = labelsOf(sweep);
  const indices = sweep.sample === null ? Array(count).keys() : shuffled(count, sweep.seed);
  for (const index of indices) {
    const choices = choicesAt(sweep.grids, index);
    const words = choices.flatMap(({ key, value }) => {
      const text = value.text.replaceAll(',', '+');
      if (
        MECHANISM_KEY.test(key) &&
        fold(text) !== NO_PREFETCHING &&
        labels.get(key) === key.split('.').at(-1)
      )
        return [text];
      return labels.has(key) ? [`${labels.get(key)}=${text}`] : [];
    });
    yield {
      name: words.join(' '),
      settings: choices.map(({ key, value }) => ({ ...value, text: `${key}=${value.text}` })),
      sweptValues: Object.fromEntries(choices.map(({ key, value }) => [key, value.text])),
    };
  }
}

/** Fisher and Yates's shuffle, which keeps only the places that it has disturbed. */
function* shuffled(count: number, seed: number): Generator<number> {
  const random = new Random(seed, 'sweep');
  const moved = new Map<number, number>();
  for (let next = 0; next < count; next++) {
    const fraction = (random.below(2 ** 21) + random.fraction()) / 2 ** 21;
    const place = next + Math.floor(fraction * (count - next));
    yield moved.get(place) ?? place;
    moved.set(place, moved.get(next) ?? next);
  }
}

/** The last axis varies fastest. */
function choicesAt([grid, ...others]: Grid[], index: number): { key: string; value: Written }[] {
  let stride = sizeOf(grid);
  if (index >= stride) return choicesAt(others, index - stride);
  return grid.map(({ key, values }) => {
    stride /= values.length;
    return { key, value: values[Math.floor(index / stride) % values.length] };
  });
}

/** What names show of a key: a parameter's last word if that is enough, and nothing if it never varies. */
function labelsOf(sweep: Sweep): Map<string, string> {
  const varies = (key: string): boolean => {
    const axes = sweep.grids.map((grid) => grid.find((axis) => axis.key === key));
    return new Set(axes.flatMap((axis) => axis?.values.map(({ text }) => text) ?? [null])).size > 1;
  };
  const all = keysOf(sweep);
  const shown = all.some(varies) ? all.filter((key) => varies(key) || MECHANISM_KEY.test(key)) : all;
  const lastWord = (key: string): string => key.slice(key.lastIndexOf('.') + 1);
  const canShorten = (key: string): boolean =>
    /\.(prefetcher|throttle)(\.|$)/i.test(key) &&
    shown.every((other) => other === key || lastWord(other) !== lastWord(key));
  return new Map(shown.map((key) => [key, canShorten(key) ? lastWord(key) : key]));
}
