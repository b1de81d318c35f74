import type { Random } from '../../../kernel/random.js';
import type { BarcaParameters } from './settings.js';

/**
 * Turns a region into a node of the graph: an index into this map, and the region's low bits. Replacing an
 * area redirects the nodes that name it.
 */
export class AreaMap {
  private readonly areas: Float64Array;
  private readonly indices = new Map<number, number>();
  private readonly offsetBits: number;

  constructor(
    { areas, offsetBits }: BarcaParameters,
    private readonly random: Random,
    private readonly counters: { areasReplaced: number },
  ) {
    this.areas = new Float64Array(areas);
    this.offsetBits = offsetBits;
  }

  nodeOf(region: number): number {
    const size = 1 << this.offsetBits;
    const area = Math.floor(region / size);
    return ((this.indices.get(area) ?? this.allocate(area)) << this.offsetBits) | (region & (size - 1));
  }

  regionOf(node: number): number {
    const size = 1 << this.offsetBits;
    return this.areas[node >> this.offsetBits] * size + (node & (size - 1));
  }

  private allocate(area: number): number {
    const { areas, indices } = this;
    let index = indices.size;
    if (index === areas.length) {
      index = this.random.below(areas.length);
      indices.delete(areas[index]);
      this.counters.areasReplaced++;
    }
    areas[index] = area;
    indices.set(area, index);
    return index;
  }
}
