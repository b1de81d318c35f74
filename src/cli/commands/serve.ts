import { join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../kernel/errors.js';
import type { Invocation } from '../invocation.js';
import { countFrom, memorySize, milliseconds, nonEmpty, refuseOptions, repeated } from '../option-values.js';
import { addPluginOption } from '../plugin-option.js';
import { stopSignal } from '../stop-signal.js';

const DEFAULT_PORT = 7420;
const DEFAULT_PUSH_MS = 15_000;
const MIN_PUSH_MS = 100;
const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

interface ServeOptions {
  host: string;
  port: number;
  dataDir?: string;
  auth: boolean;
  newToken?: boolean;
  allowHost?: string[];
  concurrency?: number;
  runMemory?: number;
  keepDays?: number;
  keepRuns?: number;
  plugin?: string[];
  otlp?: string;
  otlpInterval?: number;
  logLevel: string;
}

export function addServe(program: Command, { screen }: Invocation): void {
  addPluginOption(program.command('serve'))
    .description('start the daemon and print its URL')
    .option('--host <host>', 'the address to listen on', nonEmpty, '127.0.0.1')
    .option('--port <port>', 'the port to listen on; 0 picks a free one', parsePort, DEFAULT_PORT)
    .option('--data-dir <dir>', 'where runs are kept (default: ~/.local/state/fetchline/data)', nonEmpty)
    .option('--no-auth', 'ask for no token; on loopback only')
    .option('--new-token', 'replace the token that the data folder keeps')
    .option('--allow-host <name>', 'a further host name under which clients come; may be repeated', repeated)
    .option('--concurrency <n>', "runs that simulate at once (default: the host's cores)", countFrom(1))
    .option('--run-memory <size>', "the most memory for one run (default: a share of the host's)", memorySize)
    .option('--keep-days <n>', 'delete a run so many days after its end (default: never)', countFrom(1))
    .option('--keep-runs <n>', 'keep only so many of the runs that have ended (default: all)', countFrom(1))
    .option('--otlp <url>', 'push the metrics to an OpenTelemetry collector, over HTTP', nonEmpty)
    .option('--otlp-interval <time>', 'the time between pushes (default: 15s)', milliseconds)
    .addOption(new Option('--log-level <level>', 'the least to log').choices(LOG_LEVELS).default('info'))
    .action(async (options: ServeOptions) => {
      checkOptions(options);
      const intervalMs = options.otlpInterval ?? DEFAULT_PUSH_MS;
      const otlp = options.otlp === undefined ? undefined : { url: metricsUrl(options.otlp), intervalMs };
      const { startDaemon } = await import('../../daemon/daemon.js');
      const { addressFolder, stateFolder } = await import('../../daemon/discovery.js');
      const { pino } = await import('pino');
      const { loadPlugins } = await import('../../run/plugins/load.js');
      const plugins = await loadPlugins(options.plugin);
      const signalled = stopSignal();
      const daemon = await startDaemon({
        host: options.host,
        port: options.port,
        dataDir: options.dataDir ?? join(stateFolder(), 'data'),
        auth: options.auth,
        newToken: options.newToken,
        limits: {
          concurrency: options.concurrency,
          memoryBytes: options.runMemory,
          keptDays: options.keepDays,
          keptRuns: options.keepRuns,
        },
        otlp,
        allowedHosts: options.allowHost,
        plugins: plugins.sources,
        addressFolder: addressFolder(),
        log: pino({ level: options.logLevel }, { write: (line) => screen.print('stderr', line) }),
      });
      screen.printLines([daemon.url]);
      await signalled;
      await daemon.stop();
    });
}

function checkOptions(options: ServeOptions): void {
  if (!options.auth) refuseOptions(options, ['newToken'], 'has no effect with --no-auth; give one of them');
  if (options.otlp === undefined) refuseOptions(options, ['otlpInterval'], 'needs --otlp URL');
  if ((options.otlpInterval ?? Infinity) < MIN_PUSH_MS)
    throw new InputError(`--otlp-interval must be at least ${MIN_PUSH_MS}ms`);
}

/** A collector's bare address gets the standard path. The error does not repeat what may hold a password. */
function metricsUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (url === null || !['http:', 'https:'].includes(url.protocol))
    throw new InputError('--otlp takes an http:// or https:// URL, such as http://localhost:4318');
  if (url.pathname === '/') url.pathname = '/v1/metrics';
  return url.href;
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 65535.');
}
