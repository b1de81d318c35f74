import { take } from 'rxjs';
import { expect, it } from 'vitest';
import { Probe } from '../../src/kernel/probe.js';

it('is active exactly while someone observes it', () => {
  const probe = new Probe();
  const values = probe.values;
  const [all, first] = [[], []];
  expect(probe.active).toBe(false);

  const subscription = values.subscribe((value) => all.push(value));
  values.pipe(take(1)).subscribe((value) => first.push(value));
  probe.emit(1);
  probe.emit(2);
  expect(probe.active).toBe(true);

  subscription.unsubscribe();
  subscription.unsubscribe();
  probe.emit(3);
  expect({ active: probe.active, all, first }).toEqual({ active: false, all: [1, 2], first: [1] });
  values.subscribe();
  expect(probe.active).toBe(true);
});
