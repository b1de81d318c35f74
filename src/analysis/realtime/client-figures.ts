/** One client of a memory tree, as a run's statistics have it. Times are in cycles. */
export interface ClientFigures {
  client: number;
  leaf: number;
  requests: number;
  totalLatency: number;
  min: number;
  lowerQuartile: number;
  median: number;
  upperQuartile: number;
  max: number;
  /** Null if it is promised nothing. */
  bound: number | null;
  /** A generator that the run does not wait for, such as a neighbour. */
  isEndless: boolean;
}

/** Empty if the run has no tree. */
export function clientsIn(stats: Record<string, number | undefined>): ClientFigures[] {
  const clients: ClientFigures[] = [];
  for (let client = 0; `tree.client${client}.requests` in stats; client++) {
    const read = (name: string): number => stats[`tree.client${client}.${name}`] ?? 0;
    clients.push({
      client,
      leaf: read('leaf'),
      requests: read('requests'),
      totalLatency: read('totalLatency'),
      min: read('min'),
      lowerQuartile: read('lowerQuartile'),
      median: read('median'),
      upperQuartile: read('upperQuartile'),
      max: read('max'),
      bound: stats[`tree.client${client}.bound`] ?? null,
      isEndless: read('endless') > 0,
    });
  }
  return clients;
}

/** The clients with responses that a run is about: endless ones are its background, unless there is no other. */
export function foreground(clients: readonly ClientFigures[]): ClientFigures[] {
  const answered = clients.filter(({ requests }) => requests > 0);
  const own = answered.filter(({ isEndless }) => !isEndless);
  return own.length > 0 ? own : answered;
}
