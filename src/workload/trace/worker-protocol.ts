import type { MessagePort } from 'node:worker_threads';
import type { Container } from './container.js';

/** Words of shared memory, through which the worker wakes a thread that cannot run its event loop. */
export const enum Signal {
  /** Rises with every block decoded, every reply, and the worker's exit. */
  Pulse,
  Exited,
  Length,
}

export interface WorkerSetup {
  port: MessagePort;
  signals: Int32Array;
}

/** Asks a stream for a block. It decodes forwards to there, from the file's start if it is already past. */
export interface BlockRequest {
  stream: number;
  index: number;
  container: Container;
  cloudsuite: boolean;
}

export type BlockReply = { stream: number; index: number } & ({ bytes: Uint8Array } | { failure: string });
