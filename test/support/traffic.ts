import { Simulation } from '../../src/run/simulation.js';
import { finish, recordingConsole, requestFor, type Options } from './simulate.js';

/** Runs a traffic generator. Rates are in flits a cycle: for each tile, and in `flow[source][destination]`. */
export function offerTraffic(pattern: string, options: Options) {
  const request = requestFor(`${pattern}-traffic`, options);
  const { cores, interconnect } = request.machine;
  const simulation = Simulation.start(request, recordingConsole());
  const bytes = Array.from({ length: cores }, () => new Array(cores).fill(0));
  for (const port of simulation.bus.ports.filter(({ name }) => name.startsWith('traffic.'))) {
    port.events.subscribe((packet) => {
      if (simulation.progress().phase === 'measuring')
        bytes[packet.source][packet.destination] += packet.bytes;
    });
  }
  const { stats, cycles } = finish(simulation);
  return {
    offered: stats['traffic.offered.flits'] / cores / cycles,
    accepted: stats['traffic.accepted.flits'] / cores / cycles,
    latency: stats['traffic.totalLatency'] / stats['traffic.accepted.packets'],
    flow: bytes.map((row) => row.map((count) => count / interconnect.linkBytes / cycles)),
  };
}
