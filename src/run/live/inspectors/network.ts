import type { Table } from '../../../../clients/typescript/generated/messages.js';
import type { BaseNetwork } from '../../../interconnect/base-network.js';
import { Crossbar } from '../../../interconnect/crossbar.js';
import { Mesh, type MeshLink } from '../../../interconnect/mesh.js';
import type { Message } from '../../../ports/message.js';
import type { Simulation } from '../../simulation.js';
import { memorySystemOf, networkOf } from '../hardware.js';
import { Cells, MESSAGE_COLUMNS, table, type Cell } from './tables.js';
import type { Target } from './target.js';

/** By `Link`. */
const DIRECTIONS = ['east', 'west', 'south', 'north', 'to its tile', 'from its tile'];

export function routerName(router: number): string {
  return `interconnect.router${router}`;
}

export function networkTargets(simulation: Simulation): Target[] {
  const network = networkOf(simulation);
  if (network === null) return [];
  const cells = new Cells(simulation);
  const links = network instanceof Mesh ? network.links() : [];
  const whole: Target = {
    name: 'interconnect',
    shows: 'the load and queues of its links and endpoints',
    tables: () => [
      ...(network instanceof Crossbar ? [crossbarTable(network)] : meshTables(network, links, cells)),
      endpointTable(network.endpoints),
    ],
  };
  const routers = [...new Set(links.map(({ router }) => router))].map((router) => ({
    name: routerName(router),
    shows: 'the links that start at it, and the messages on them',
    tables: () =>
      meshTables(
        network,
        links.filter((link) => link.router === router),
        cells,
      ),
  }));
  const generators = (memorySystemOf(simulation) === null ? network.endpoints : []).map((endpoint) => ({
    name: endpoint.port.name,
    shows: 'what it has sent and received',
    tables: () => [endpointTable([endpoint])],
  }));
  return [whole, ...routers, ...generators];
}

function meshTables({ endpoints }: BaseNetwork, links: MeshLink[], cells: Cells): Table[] {
  const named = ({ router, direction }: MeshLink): Cell[] => [routerName(router), DIRECTIONS[direction]];
  const row = (link: MeshLink, status: string, message: Message): Cell[] => [
    ...named(link),
    status,
    endpoints[message.source].port.name,
    endpoints[message.destination].port.name,
    ...cells.message(message),
  ];
  return [
    table(
      'Links',
      ['router', 'link', 'flits so far', 'waiting', 'crossing'],
      links.map((link) => [...named(link), link.flits, link.waiting.length, link.crossing.length]),
    ),
    table(
      'Messages',
      ['router', 'link', 'status', 'from', 'to', ...MESSAGE_COLUMNS],
      links.flatMap((link) => [
        ...link.crossing.map((message) => row(link, 'crossing', message)),
        ...link.waiting.map((message) => row(link, 'waiting', message)),
      ]),
    ),
  ];
}

function crossbarTable(crossbar: Crossbar): Table {
  const rows = crossbar.backlogs().map(({ input, output }, tile) => [tile, input, output]);
  return table('Ports', ['tile', 'input booked for cycles', 'output booked for cycles'], rows);
}

function endpointTable(endpoints: BaseNetwork['endpoints']): Table {
  return table(
    'Endpoints',
    ['endpoint', 'tile', 'flits sent', 'flits received', 'requests waiting for a slot'],
    endpoints.map(({ port, tile, flitsSent, flitsReceived, waiting }) => [
      port.name,
      tile,
      flitsSent,
      flitsReceived,
      waiting.length,
    ]),
  );
}
