import { InputError } from '../kernel/errors.js';

/** The links that start at a tile. A link's id is `tile * Link.PerTile + direction`. */
export const enum Link {
  East,
  West,
  South,
  North,
  /** From the router to its tile's endpoints. */
  Eject,
  /** From the tile's endpoints to its router. */
  Inject,
  PerTile,
}

/** A grid with XY routing. A short last row is filled up with routers that have no endpoints. */
export class MeshTopology {
  readonly links: number;
  readonly columns: number;
  readonly #routers: number;
  readonly #routerAfter: Int32Array;
  /** The link to take, by router and destination tile. */
  readonly #routes: Uint16Array;

  constructor(tiles: number, wantedColumns: number) {
    if (wantedColumns > tiles) {
      throw new InputError(
        `interconnect.columns is ${wantedColumns}, but the machine has only ${tiles} tiles: ` +
          'lower it, or use 0 for a square mesh',
      );
    }
    const columns = wantedColumns > 0 ? wantedColumns : Math.ceil(Math.sqrt(tiles));
    const routers = columns * Math.ceil(tiles / columns);
    const steps = [1, -1, columns, -columns, 0, 0];
    this.links = routers * Link.PerTile;
    this.columns = columns;
    this.#routers = routers;
    this.#routerAfter = Int32Array.from(
      { length: this.links },
      (_, link) => Math.floor(link / Link.PerTile) + steps[link % Link.PerTile],
    );
    this.#routes = new Uint16Array(routers * routers);
    for (let from = 0; from < routers; from++) {
      for (let to = 0; to < tiles; to++) {
        this.#routes[from * routers + to] = from * Link.PerTile + direction(from, to, columns);
      }
    }
  }

  /** The router at a link's far end; null for a link that would leave the grid. */
  routerAfter(link: number): number | null {
    const [from, to] = [Math.floor(link / Link.PerTile), this.#routerAfter[link]];
    const isAcross = link % Link.PerTile <= Link.West;
    const wraps = isAcross && Math.floor(from / this.columns) !== Math.floor(to / this.columns);
    return wraps || to < 0 || to >= this.#routers ? null : to;
  }

  /** The link that follows `link` on the way to `tile`. */
  nextLink(link: number, tile: number): number {
    return this.#routes[this.#routerAfter[link] * this.#routers + tile];
  }
}

function direction(from: number, to: number, columns: number): Link {
  const across = (to % columns) - (from % columns);
  if (across !== 0) return across > 0 ? Link.East : Link.West;
  if (to === from) return Link.Eject;
  return to > from ? Link.South : Link.North;
}
