import { randomBytes } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import type { Logger } from 'pino';
import { errorMessage, InputError } from '../kernel/errors.js';
import type { PluginSource } from '../run/plugins/source.js';
import { Access, isLoopback } from './access.js';
import { liveAddress, removeAddress, writeAddress } from './discovery.js';
import { FrontDoor } from './front-door.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { Metrics } from './metrics.js';
import { release } from './release.js';
import { RunStore } from './run-store.js';
import { Supervisor } from './supervisor.js';
import { UploadStore } from './upload-store.js';

export interface DaemonOptions {
  host: string;
  /** 0 picks a free one. */
  port: number;
  dataDir: string;
  auth: boolean;
  log: Logger;
  allowedHosts?: string[];
  /** Where to leave the URL for the CLI to find, besides the data folder. */
  addressFolder?: string;
  limits?: Partial<Limits>;
  /** Clients may pick their mechanisms by name. */
  plugins?: PluginSource[];
}

export interface Daemon {
  /** With the token in it, so never to be logged. */
  url: string;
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

  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const { uploads, supervisor } = openData(dataDir, limits, options);
  const token = options.auth ? randomBytes(24).toString('hex') : null;
  const metrics = new Metrics(
    () => supervisor.list(),
    () => door.clients,
  );
  const access = new Access(token, host, options.allowedHosts ?? []);
  const door: FrontDoor = new FrontDoor(access, {
    release: release(),
    supervisor,
    uploads,
    metrics,
    limits,
    log,
  });
  const address = await door.listen(host, port);
  const url = `${originOf(address)}/${token === null ? '' : `?token=${token}`}`;

  try {
    await writeAddress(lockFile, url);
  } catch (error) {
    await door.close();
    throw unusable(dataDir, error);
  }
  const addressFile = options.addressFolder && join(options.addressFolder, `${address.port}.json`);
  if (addressFile) {
    await writeAddress(addressFile, url).catch((error: unknown) =>
      log.warn({ reason: errorMessage(error) }, 'cannot leave the URL for the CLI; use --daemon URL'),
    );
  }
  log.info({ host, port: address.port, dataDir, runs: supervisor.list().length }, 'listening');

  async function stop(): Promise<void> {
    if (addressFile) removeAddress(addressFile);
    await supervisor.stop();
    removeAddress(lockFile);
    await door.close();
    log.info('stopped');
  }
  return { url, stop };
}

function openData(
  folder: string,
  limits: Limits,
  { log, plugins }: DaemonOptions,
): { uploads: UploadStore; supervisor: Supervisor } {
  try {
    const uploads = new UploadStore(join(folder, 'uploads'), limits.uploadIdleDays);
    return {
      uploads,
      supervisor: new Supervisor(new RunStore(join(folder, 'runs')), uploads, limits, log, plugins),
    };
  } catch (error) {
    throw unusable(folder, error);
  }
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
