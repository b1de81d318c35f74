import { type ClientLoad, LOAD_FORMAT } from '../../workload/traffic/client-load.js';

/** A load file that reads back as these clients. */
export function loadYaml(summary: string, clients: readonly ClientLoad[]): string {
  const lines = [`format: ${LOAD_FORMAT}`, `summary: ${JSON.stringify(summary)}`, 'clients:'];
  return `${[...lines, ...clients.map((client) => `  - ${clientText(client)}`)].join('\n')}\n`;
}

function clientText({
  outstanding,
  requests,
  start,
  interval,
  stride,
  writes,
  side,
  memories,
}: ClientLoad): string {
  const keys = [
    `outstanding: ${outstanding ?? 'unlimited'}`,
    `requests: ${requests ?? 'unlimited'}`,
    `start: ${start}`,
    `interval: ${Array.isArray(interval) ? listText(interval) : `{ from: ${interval.from}, to: ${interval.to} }`}`,
    ...(stride === 0 ? [] : [`stride: ${stride}`]),
    ...(writes === 0 ? [] : [`writes: ${writes}`]),
    ...(side === 'data' ? [] : [`side: ${side}`]),
    ...(memories === 'map' ? [] : [`memories: ${memories === 'rotate' ? memories : listText(memories)}`]),
  ];
  return `{ ${keys.join(', ')} }`;
}

function listText(values: readonly number[]): string {
  return `[${values.join(', ')}]`;
}
