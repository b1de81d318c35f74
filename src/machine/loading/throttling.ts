import { alternatives, type Setting } from '../../kernel/setting-list.js';
import { lastAssignment, type Layer } from './layer.js';
import { fitting, namesOf, type Slot } from './slots.js';
import { refuse } from './tree.js';

/**
 * A throttle needs a prefetcher with a ladder. It lapses when a later layer takes the last such prefetcher
 * away, which this records in that layer. One that never had any is refused.
 */
export function settleThrottle(throttle: Slot, prefetcher: Slot, layers: readonly Layer[]): void {
  const drivable = namesOf(fitting(prefetcher).filter(({ ladder }) => ladder !== undefined));
  const picksOf = (slot: Slot, applied: readonly Layer[]): string[] =>
    (lastAssignment(applied, slot.key)?.value ?? []) as string[];
  const canDrive = (applied: readonly Layer[]): boolean =>
    picksOf(prefetcher, applied).some((name) => drivable.includes(name));

  const [name] = picksOf(throttle, layers);
  if (name === undefined || canDrive(layers)) return;
  const [pickedIn, replacedIn] = [throttle, prefetcher].map(({ key }) =>
    layers.findLastIndex((layer) => lastAssignment([layer], key) !== undefined),
  );
  if (replacedIn > pickedIn && canDrive(layers.slice(0, replacedIn))) {
    const where = lastAssignment(layers, prefetcher.key)?.where ?? 'machine';
    layers[replacedIn].assignments.push({ where, key: throttle.key, value: [] });
    return;
  }
  const picked = picksOf(prefetcher, layers).join() || 'none';
  const fix = drivable.length > 0 ? `set it to ${alternatives(drivable)}` : 'none at this level has them';
  refuse(
    lastAssignment(layers, throttle.key)?.where ?? 'machine',
    `${name} needs a prefetcher with levels of aggressiveness, but ${prefetcher.key} is ${picked}; ${fix}`,
  );
}

/**
 * A scheduler or replacement policy that bears a throttle's name goes by what that throttle finds out. It
 * returns to its default when the throttle is switched off; a user's pick that never had one is refused.
 */
export function settleFollower(setting: Setting, throttles: readonly Slot[], layers: readonly Layer[]): void {
  const pick = lastAssignment(layers, setting.key);
  if (typeof pick?.value !== 'string') return;
  const name = pick.value;
  const leaders = throttles.filter((slot) => namesOf(fitting(slot)).includes(name));
  const isLed = (applied: readonly Layer[]): boolean =>
    leaders.some(({ key }) => (lastAssignment(applied, key)?.value as string[]).includes(name));
  if (leaders.length === 0 || isLed(layers)) return;

  const pickedIn = layers.findLastIndex(({ assignments }) => assignments.includes(pick));
  if (layers[pickedIn].source !== 'preset' && !isLed(layers.slice(0, pickedIn + 1))) {
    const keys = alternatives(leaders.map(({ key }) => key));
    refuse(
      pick.where,
      `${setting.key}=${name} goes by what its throttle finds out; set ${keys} to ${name} too`,
    );
  }
  layers[layers.length - 1].assignments.push({ ...pick, value: setting.default });
}
