import { expect, it } from 'vitest';
import { nearest } from '../../src/kernel/suggest.js';

const names = ['size', 'ways', 'latency', 'best-offset', 'l1i', 'l2', 'x'];

it.each([
  ['szie', 'size'],
  ['way', 'ways'],
  ['LATENCI', 'latency'],
  ['bestofset', 'best-offset'],
  ['l3', 'l2'],
  ['colour', undefined],
  ['q', undefined],
  ['', undefined],
])('suggests for %j: %j', (word, expected) => expect(nearest(word, names)).toBe(expected));
