import type { TopologyView } from '../../../../clients/typescript/views.js';
import type { BaseNetwork } from '../../../interconnect/base-network.js';
import { Mesh } from '../../../interconnect/mesh.js';
import type { MemorySystem } from '../../../machine/memory-system.js';
import { Dram } from '../../../memory/dram.js';
import type { Simulation } from '../../simulation.js';
import { activityOfCore } from '../core-state.js';
import { memorySystemOf, networkOf } from '../hardware.js';
import { channelName } from '../inspectors/memory.js';
import { routerName } from '../inspectors/network.js';
import { seatsOf, type Seat } from '../seats.js';
import { TreeMap } from '../tree-map.js';
import { Drawing, type GridCell } from './drawing.js';
import { fitted } from './fit.js';
import { drawTree } from './tree-topology.js';

export function topologyView(simulation: Simulation): TopologyView {
  const { functional, machine } = simulation.request;
  const { nodes, links } = new MachineDrawing(simulation).draw();
  return fitted(nodes.length, (limit) => {
    const shown = nodes.slice(0, limit);
    const names = new Set(shown.map(({ name }) => name));
    return {
      cycle: simulation.bus.now,
      cut: limit < nodes.length ? `Only the first ${limit} of ${nodes.length} nodes are shown.` : null,
      kind: functional ? 'none' : machine.interconnect.kind,
      nodes: shown,
      links: links.filter(({ from, to }) => names.has(from) && names.has(to)),
    };
  });
}

class MachineDrawing {
  private readonly drawing = new Drawing();
  private readonly seats: Seat[];
  private readonly network: BaseNetwork | null;
  private readonly tree: TreeMap | null;
  private readonly columns: number;

  constructor(private readonly simulation: Simulation) {
    this.seats = seatsOf(simulation);
    this.network = networkOf(simulation);
    this.tree = TreeMap.of(simulation);
    const square = Math.ceil(Math.sqrt(simulation.request.machine.cores));
    this.columns = this.network instanceof Mesh ? this.network.columns : square;
  }

  draw(): Drawing {
    const { network, tree } = this;
    const system = memorySystemOf(this.simulation);
    if (system !== null) this.drawCaches(system);
    if (network !== null) this.drawNetwork(network, system === null);
    if (system !== null) this.drawMemory(system);
    else if (tree !== null) this.drawLeaves(tree);
    else for (const { core } of this.seats) this.drawCore(core, this.cellOf(core));
    return this.drawing;
  }

  private cellOf(tile: number): GridCell {
    return { column: tile % this.columns, row: Math.floor(tile / this.columns) };
  }

  private drawCore(core: number, cell: GridCell): void {
    this.drawing.node(`core${core}`, 'core', cell, activityOfCore(this.simulation, this.seats.at(core)));
  }

  private drawL1s(core: number, cell: GridCell, below: string | null): void {
    for (const name of [`core${core}.l1i`, `core${core}.l1d`]) {
      this.drawing.node(name, 'cache', cell);
      this.drawing.link(`core${core}`, name);
      if (below !== null) this.drawing.link(name, below);
    }
  }

  private drawCaches({ privateCaches, network, fabric }: MemorySystem): void {
    const { drawing } = this;
    privateCaches.forEach(({ controller, l2 }, core) => {
      const cell = this.cellOf(core);
      this.drawCore(core, cell);
      this.drawL1s(core, cell, (l2 ?? controller).port.name);
      if (l2 !== null) {
        drawing.node(l2.port.name, 'cache', cell);
        drawing.link(l2.port.name, controller.port.name);
      }
      drawing.node(controller.port.name, 'coherence', cell);
    });
    for (const { port, tile } of network.endpoints.slice(fabric.cores))
      drawing.node(port.name, 'bank', this.cellOf(tile));
  }

  private drawNetwork(network: BaseNetwork, hasGenerators: boolean): void {
    const { drawing } = this;
    for (const { port, tile, flitsSent, flitsReceived } of network.endpoints) {
      const near = network instanceof Mesh ? routerName(tile) : 'interconnect';
      if (hasGenerators) drawing.node(port.name, 'generator', this.cellOf(tile));
      drawing.link(port.name, near, flitsSent, 'flits');
      drawing.link(near, port.name, flitsReceived, 'flits');
    }
    if (!(network instanceof Mesh))
      return drawing.node('interconnect', 'crossbar', {
        column: (this.columns - 1) / 2,
        row: drawing.nextRow,
      });
    const links = network.links();
    for (const router of new Set(links.map((link) => link.router)))
      drawing.node(routerName(router), 'router', this.cellOf(router));
    for (const { router, to, flits } of links)
      if (to !== router) drawing.link(routerName(router), routerName(to), flits, 'flits');
  }

  private drawMemory({ memory, banks }: MemorySystem): void {
    const { drawing, tree } = this;
    const row = drawing.nextRow;
    const middle = (this.columns - 1) / 2;
    drawing.node('memory', 'memory', { column: middle, row });
    banks.forEach(({ sentToMemory }, bank) => drawing.link(`llc.bank${bank}`, 'memory', sentToMemory));
    (memory instanceof Dram ? memory.channels : []).forEach((channel, index) => {
      drawing.node(channelName(index), 'channel', { column: index, row: row + 1 });
      drawing.link('memory', channelName(index), channel.inspect().admitted);
    });
    if (tree === null) return;
    drawTree(drawing, tree, row + 1);
    for (const { id, released } of tree.tree.connections)
      if (tree.usersOf(id).length > 0) drawing.link('memory', tree.clientName(id), released);
  }

  /** A program's further cores have no leaf where they may not run. */
  private drawLeaves(tree: TreeMap): void {
    const { layout, connections } = tree.tree;
    for (const { core } of this.seats) {
      const cell = { column: layout.placement[core] * tree.memories, row: 0 };
      const isAttached = core < connections.length && tree.coreOf(core) === core;
      this.drawCore(core, cell);
      this.drawL1s(core, cell, isAttached ? tree.clientName(core) : null);
    }
    drawTree(this.drawing, tree, this.drawing.nextRow);
  }
}
