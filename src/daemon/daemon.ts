import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import type { Logger } from 'pino';
import { errorMessage, InputError } from '../kernel/errors.js';
import type { PluginSource } from '../run/plugins/source.js';
import { Access, isLoopback } from './server/access.js';
import { liveAddress, removeAddress, writeAddress } from './discovery.js';
import { FrontDoor } from './server/front-door.js';
import { isDiskFull } from './failures.js';
import { type Limits, resolveLimits } from './limits.js';
import { Metrics } from './monitoring/metrics.js';
import type { OtlpOptions } from './monitoring/otlp.js';
import { release } from './release.js';
import { Capacity } from './runs/capacity.js';
import { Activity } from './runs/run-services.js';
import { catalogueJson } from './server/catalogue.js';
import { unlessMissing, writeAtomically } from './store/files.js';
import { RunStore } from './store/run-store.js';
import { Supervisor } from './runs/supervisor.js';
import { UploadStore } from './store/upload-store.js';

export interface DaemonOptions {
  host: string;
  /** 0 picks a free one. */
  port: number;
  dataDir: string;
  auth: boolean;
  /** Replaces the token that the data folder keeps. */
  newToken?: boolean;
  log: Logger;
  allowedHosts?: string[];
  /** Where to leave the URL for the CLI to find, besides the data folder. */
  addressFolder?: string;
  limits?: Partial<Limits>;
  /** Clients may pick their mechanisms by name. */
  plugins?: PluginSource[];
  /** Where to push the metrics. */
  otlp?: OtlpOptions;
}

export interface Daemon {
  /** With the token in it, so never to be logged. */
  url: string;
  /** Runs that have not ended go on when a daemon next uses the data folder. */
  stop(): Promise<void>;
}

export async function startDaemon(options: DaemonOptions): Promise<Daemon> {
  const { host, port, log } = options;
  if (!options.auth && !isLoopback(host)) {
    throw new InputError(`--no-auth is for loopback only, and "${host}" would let other machines in`);
  }
  const dataDir = resolve(options.dataDir);
  const lockFile = join(dataDir, 'daemon.json');
  const rival = await liveAddress(lockFile);
  if (rival !== null) {
    throw new InputError(`another daemon (process ${rival.pid}) uses ${dataDir}; choose another --data-dir`);
  }

  const limits = resolveLimits(options.limits);
  const { supervisor, token } = await openData(dataDir, limits, options);
  const { uploads, plugins } = supervisor.services;
  const metrics = new Metrics(supervisor, () => door.clients);
  const access = new Access(token, host, options.allowedHosts ?? []);
  let listed: Promise<string> | undefined;
  const catalogue = (): Promise<string> => (listed ??= catalogueJson(plugins));
  const services = { release: release(), supervisor, uploads, metrics, limits, log, catalogue };
  const door: FrontDoor = new FrontDoor(access, services);
  const address = await door.listen(host, port);
  const url = `${originOf(address)}/${token === null ? '' : `?token=${token}`}`;

  try {
    // No request is heard before the stored runs are listed.
    supervisor.start();
    // On a full disk the daemon must still start, so that runs can be deleted.
    await writeAddress(lockFile, url).catch((error: unknown) => {
      if (!isDiskFull(error)) throw error;
      log.error('the disk is full; start no second daemon on this data folder');
    });
  } catch (error) {
    await supervisor.stop();
    await door.close();
    throw unusable(dataDir, error);
  }
  const addressFile = options.addressFolder && join(options.addressFolder, `${address.port}.json`);
  if (addressFile) {
    await writeAddress(addressFile, url).catch((error: unknown) =>
      log.warn({ reason: errorMessage(error) }, 'cannot leave the URL for the CLI; use --daemon URL'),
    );
  }
  const stopPushing =
    options.otlp &&
    (await import('./monitoring/otlp.js')).pushMetrics(metrics.registry, options.otlp, address.port, log);
  log.info({ host, port: address.port, dataDir, runs: supervisor.list().length }, 'listening');

  async function stop(): Promise<void> {
    if (addressFile) removeAddress(addressFile);
    await supervisor.stop();
    removeAddress(lockFile);
    await Promise.all([door.close(), stopPushing?.()]);
    log.info('stopped');
  }
  return { url, stop };
}

async function openData(
  folder: string,
  limits: Limits,
  { log, plugins = [], auth, newToken = false }: DaemonOptions,
): Promise<{ supervisor: Supervisor; token: string | null }> {
  try {
    const uploads = new UploadStore(join(folder, 'uploads'), limits.uploadIdleDays);
    const services = {
      uploads,
      capacity: new Capacity(limits),
      activity: new Activity(),
      plugins,
      limits,
      log,
    };
    const supervisor = new Supervisor(new RunStore(join(folder, 'runs')), services);
    return { supervisor, token: auth ? await keptToken(join(folder, 'token'), newToken) : null };
  } catch (error) {
    throw unusable(folder, error);
  }
}

/** It outlasts a restart, so that clients and Prometheus find their way back. */
async function keptToken(path: string, renew: boolean): Promise<string> {
  const kept = renew ? '' : ((await unlessMissing(readFile(path, 'utf8'))) ?? '').trim();
  if (/^[0-9a-f]{48}$/.test(kept)) return kept;
  const token = randomBytes(24).toString('hex');
  await writeAtomically(path, `${token}\n`);
  return token;
}

function unusable(dataDir: string, error: unknown): InputError {
  return new InputError(`cannot use the data folder ${dataDir}: ${errorMessage(error)}`);
}

/** A daemon that listens on every address is given by its loopback one, which is sure to work. */
function originOf({ address, family, port }: AddressInfo): string {
  if (address === '0.0.0.0') return `http://127.0.0.1:${port}`;
  if (address === '::') return `http://[::1]:${port}`;
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
}
