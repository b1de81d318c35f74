import type { NodeKind, TopologyLink, TopologyNode } from '../../../../clients/typescript/views.js';

export interface GridCell {
  column: number;
  row: number;
}

/** Collects the nodes and links of a topology. */
export class Drawing {
  readonly nodes: TopologyNode[] = [];
  readonly links: TopologyLink[] = [];

  node(name: string, kind: NodeKind, cell: GridCell, more: Partial<TopologyNode> = {}): void {
    this.nodes.push({ name, kind, ...cell, ...more });
  }

  link(from: string, to: string, load: number | null = null, unit: TopologyLink['unit'] = 'requests'): void {
    this.links.push({ from, to, load, unit });
  }

  /** The first that is still empty. */
  get nextRow(): number {
    return this.nodes.reduce((next, { row }) => Math.max(next, row + 1), 0);
  }
}
