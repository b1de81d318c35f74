import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { withDaemon } from '../live/daemon-access.js';
import { Delivery } from '../run/delivery.js';
import type { Invocation } from '../invocation.js';
import type { Screen } from '../screen.js';
import { stopSignal } from '../stop-signal.js';

const WORKLOAD = 'lock-contention';
/** Long enough to watch. */
const PARAMETERS = ['rounds=300'];
/** Slowed down, it lasts for over half an hour. */
const LIVE_RUN = {
  name: 'Demo: four threads and an MCS lock',
  recipe: { bundled: [WORKLOAD], parameters: ['rounds=2500'] },
  timeline: true,
  sampleCycles: 1000,
  cyclesPerSecond: 2000,
};

export function addDemo(program: Command, invocation: Invocation): void {
  program
    .command('demo')
    .description(`watch the four-thread ${WORKLOAD} run on a temporary daemon, then open its dashboard`)
    .action(async () => {
      const { startDaemon } = await import('../../daemon/daemon.js');
      const { pino } = await import('pino');
      const { screen } = invocation;
      const log = pino({ level: 'error' }, { write: (line) => screen.print('stderr', line) });
      const dataDir = mkdtempSync(join(tmpdir(), 'fetchline-demo-'));
      process.on('exit', () => rmSync(dataDir, { recursive: true, force: true }));
      // Under npm one Ctrl-C arrives twice. The first cancels the run; the second must not cut the clean-up short.
      let isInterrupted = false;
      process.on('SIGINT', () => (isInterrupted = true));
      // Dying at once would leave the data folder behind.
      process.on('SIGTERM', () => process.emit('SIGINT'));
      const daemon = await startDaemon({ host: '127.0.0.1', port: 0, dataDir, auth: true, log });
      try {
        invocation.exitStatus = await watch(daemon.url, screen);
        // A script that runs the demo expects it to end.
        if (isatty(0) && isatty(1) && !isInterrupted) await showDashboard(daemon.url, screen);
      } finally {
        await daemon.stop();
      }
    });
}

async function watch(url: string, screen: Screen): Promise<number> {
  const { progressLines } = await import('../progress-display.js');
  const { runRemotely } = await import('../run/remote-run.js');
  const { runSource } = await import('../run/run-source.js');
  const { findBundled } = await import('../find-workload.js');
  const source = await runSource([WORKLOAD], [], { param: PARAMETERS }, findBundled);
  screen.printLines([`Running ${WORKLOAD} with four threads on a daemon at ${new URL(url).origin}`]);
  const display = screen.hasStatusLine ? undefined : progressLines(screen);
  return withDaemon(url, (client) => runRemotely(client, source, new Delivery(screen, {}), {}, display));
}

async function showDashboard(url: string, screen: Screen): Promise<void> {
  const signalled = stopSignal();
  // A closed terminal would otherwise leave the data folder behind.
  const hungUp = new Promise((resolve) => process.on('SIGHUP', resolve));
  await withDaemon(url, (client) => client.create(LIVE_RUN));
  screen.printLines([
    '',
    `Open the dashboard, where a slower run is going on: ${url}`,
    'Ctrl-C stops this daemon and forgets its runs; `fetchline serve` keeps them.',
  ]);
  await Promise.race([signalled, hungUp]);
}
