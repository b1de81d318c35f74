import type { VNode } from 'preact';
import { useClient } from '../core/daemon.js';
import { useAction } from '../core/hooks.js';
import { go } from '../core/route.js';
import { Problem } from '../widgets/notices.js';
import { commandLineOf, FIRST_LAUNCH, type Launch, launchRun } from './launch.js';

interface Example {
  question: string;
  setup: string;
  /** Shown above the runs. It says how things work; the figures come from the runs. */
  guide: string;
  view: string;
  launches: Partial<Launch>[];
}

const lock = (name: string): Partial<Launch> => ({
  name: `${name.toUpperCase()} lock`,
  parameters: { lock: name, threads: '16' },
  settings: { cores: '16' },
  sampleCycles: '2000',
});
const counters = (name: string, padded: string): Partial<Launch> => ({
  name,
  bundled: ['false-sharing'],
  parameters: { padded, atomic: 'true', rounds: '300' },
  sampleCycles: '500',
});
const triad = (name: string, prefetcher: string): Partial<Launch> => ({
  name,
  bundled: ['triad'],
  settings: { cores: '1', 'l2.prefetcher': prefetcher },
  fastForward: 'roi',
  instructions: '1M',
  sampleCycles: '5000',
});

export const EXAMPLES: Record<string, Example | undefined> = {
  locks: {
    question: 'Why does MCS beat TAS?',
    setup: 'Sixteen threads fight over one lock, once of each kind.',
    guide:
      'Every TAS waiter keeps swapping the one lock word, so each try takes its cache line from another core, and the ' +
      'holder’s release must queue behind all those tries. An MCS waiter polls a line of its own, which only its ' +
      'predecessor writes, so its many instructions trouble nobody. Compare the hand-offs, and the order in which threads get the lock.',
    view: 'threads',
    launches: [lock('mcs'), lock('tas')],
  },
  sharing: {
    question: 'What does false sharing cost?',
    setup: 'Four private counters, padded and packed into one line.',
    guide:
      'No thread reads another’s counter, but caches own whole lines. Packed into one, the counters make each write ' +
      'take the line from another core. Compare the cycles lost to coherence, and see which line is contended.',
    view: 'threads',
    launches: [counters('Packed counters', 'false'), counters('Padded counters', 'true')],
  },
  prefetch: {
    question: 'How does a prefetcher learn?',
    setup: 'Best-Offset on three streams, beside no prefetcher.',
    guide:
      'Best-Offset gives an offset a point whenever a prefetch at that distance would have come in time, and then ' +
      'uses the winner. Its scores are below; the time series show what that does to misses and IPC.',
    view: 'prefetch',
    launches: [triad('Best-Offset', 'best-offset'), triad('No prefetcher', 'none')],
  },
  bounds: {
    question: 'How near is the worst case?',
    setup: 'Eight clients flood a Bluetree, each with a bound.',
    guide:
      'Each client sends a read whenever its leaf has room. The analysis promises each a latency that no traffic can ' +
      'exceed; the boxes show what this traffic gets.',
    view: 'real-time',
    launches: [
      {
        name: 'Flooded Bluetree',
        bundled: ['flood'],
        preset: 'bluetree',
        sampleCycles: '2000',
        timeline: false,
      },
    ],
  },
};

export function Examples(): VNode {
  const client = useClient();
  const action = useAction();
  const launchesOf = (example: Example): Launch[] =>
    example.launches.map((launch) => ({ ...FIRST_LAUNCH, ...launch }));
  async function start(key: string, example: Example): Promise<void> {
    const [run, other] = await Promise.all(launchesOf(example).map((launch) => launchRun(client, launch)));
    go({ runId: run.id, view: example.view, options: { vs: other?.id, example: key } });
  }
  return (
    <section aria-label="Examples">
      <div class="examples">
        {Object.entries(EXAMPLES as Record<string, Example>).map(([key, example]) => (
          <button
            disabled={action.isBusy}
            title={launchesOf(example).map(commandLineOf).join('\n')}
            onClick={() => action.perform(() => start(key, example))}
          >
            <b>{example.question}</b>
            <span>{example.setup}</span>
          </button>
        ))}
      </div>
      {action.isBusy && (
        <p class="note" role="status">
          Starting…
        </p>
      )}
      <Problem error={action.error} />
    </section>
  );
}
