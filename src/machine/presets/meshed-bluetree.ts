import type { Preset } from '../presets.js';
import { bluetreePreset } from './bluetree.js';

/** The 8 x 4 system of chapter 6 of Wang's thesis. */
export const meshedBluetreePreset: Preset = {
  name: 'meshed-bluetree',
  summary: "Eight blocking cores on Wang's Meshed Bluetree, with four memories that take 20 cycles each",
  settings: { ...bluetreePreset.settings, interconnect: { kind: 'bluetree', memories: 4 } },
};
