import { type ClientFigures, clientsIn, foreground } from '../realtime/client-figures.js';
import { isDefined, mean, quotient, sum, type Figure } from './figures.js';
import { metric, type Metric, type Observation } from './metric.js';

const ofClients =
  (figureOf: (clients: ClientFigures[]) => Figure) =>
  ({ run }: Observation): Figure => {
    const clients = foreground(clientsIn(run.stats));
    return clients.length === 0 ? null : figureOf(clients);
  };

/** Null if a client has no figure. */
const highest = (figureOf: (client: ClientFigures) => Figure): Metric['of'] =>
  ofClients((clients) => {
    const figures = clients.map(figureOf);
    return figures.every(isDefined) ? Math.max(...figures) : null;
  });

const meanLatency = ofClients((clients) =>
  quotient(
    sum(clients.map(({ totalLatency }) => totalLatency)),
    sum(clients.map(({ requests }) => requests)),
  ),
);
const latencyIqr = ofClients((clients) =>
  mean(clients.map((each) => each.upperQuartile - each.lowerQuartile)),
);
const worstLatency = highest(({ max }) => max);
const latencyBound = highest(({ bound }) => bound);
const worstOverBound = highest(({ max, bound }) => quotient(max, bound));

export const treeMetrics: readonly Metric[] = [
  metric('meanLatency', 'number', 'lower', meanLatency),
  metric('latencyIqr', 'number', 'lower', latencyIqr, 'IQR'),
  metric('worstLatency', 'number', 'lower', worstLatency),
  metric('latencyBound', 'number', 'lower', latencyBound, 'bound'),
  metric('worstOverBound', 'fraction', null, worstOverBound, 'worst / bound'),
];
