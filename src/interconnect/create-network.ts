import { InputError } from '../kernel/errors.js';
import type { Context } from '../ports/context.js';
import type { BaseNetwork } from './base-network.js';
import { Crossbar } from './crossbar.js';
import { Mesh } from './mesh.js';
import type { InterconnectSettings } from './settings.js';

const MAX_TILES = 256;

export function createNetwork(context: Context, settings: InterconnectSettings, tiles: number): BaseNetwork {
  if (!Number.isInteger(tiles) || tiles < 1 || tiles > MAX_TILES) {
    throw new InputError(
      `an interconnect joins 1 to ${MAX_TILES} tiles, not ${tiles}: change cores or llc.banks`,
    );
  }
  switch (settings.kind) {
    case 'mesh':
      return new Mesh(context, settings, tiles);
    case 'crossbar':
      return new Crossbar(context, settings, tiles);
    default:
      throw new InputError(
        `a ${settings.kind} has no path between tiles; set interconnect.kind to mesh or crossbar`,
      );
  }
}
