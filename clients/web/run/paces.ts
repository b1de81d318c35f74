import { compact } from '../core/format.js';

export function paceOption(cyclesPerSecond: number): [value: string, text: string] {
  return [
    String(cyclesPerSecond),
    cyclesPerSecond === 0 ? 'full speed' : `${compact(cyclesPerSecond)} cycles/s`,
  ];
}

export const PACES = [0, 1e6, 1e5, 1e4, 1e3, 100, 10].map(paceOption);
