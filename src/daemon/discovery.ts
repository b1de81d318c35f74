// A daemon leaves its URL, token included, in owner-only files, so that its owner need not type it.
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { OWNER_ONLY_FOLDER, writeAtomically } from './store/files.js';

const PROBE_TIMEOUT_MS = 2000;

export function stateFolder(): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'fetchline');
}

/** Holds an address file for each of this user's daemons, wherever their data folders are. */
export function addressFolder(): string {
  return join(stateFolder(), 'daemons');
}

export async function writeAddress(path: string, url: string): Promise<void> {
  mkdirSync(dirname(path), { recursive: true, mode: OWNER_ONLY_FOLDER });
  await writeAtomically(path, `${JSON.stringify({ url, pid: process.pid })}\n`);
}

export function removeAddress(path: string): void {
  try {
    rmSync(path);
  } catch {
    // It could not be written either. One that stays behind does no harm: see `liveAddress`.
  }
}

/** The address in this file, unless the daemon that wrote it has died. */
export async function liveAddress(path: string): Promise<{ url: string; pid: number } | null> {
  try {
    const { url, pid } = JSON.parse(readFileSync(path, 'utf8')) as { url: string; pid: number };
    process.kill(pid, 0);
    return (await listens(new URL(url))) ? { url, pid } : null;
  } catch {
    return null;
  }
}

/** The URL of the live daemon that this user started last. */
export async function findLocalDaemon(): Promise<string | null> {
  for (const path of addressFilesNewestFirst()) {
    const address = await liveAddress(path);
    if (address !== null) return address.url;
  }
  return null;
}

function addressFilesNewestFirst(): string[] {
  const modified = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  try {
    const paths = readdirSync(addressFolder()).map((name) => join(addressFolder(), name));
    return paths.sort((a, b) => modified(b) - modified(a));
  } catch {
    return [];
  }
}

/** A process id alone proves little, since ids are used again. */
function listens(url: URL): Promise<boolean> {
  return new Promise((resolve) => {
    const host = url.hostname.replace(/^\[|\]$/g, '');
    const socket = connect({ host, port: Number(url.port || 80), timeout: PROBE_TIMEOUT_MS });
    const settle = (outcome: boolean) => (): void => {
      socket.destroy();
      resolve(outcome);
    };
    socket.on('connect', settle(true)).on('error', settle(false)).on('timeout', settle(false));
  });
}
