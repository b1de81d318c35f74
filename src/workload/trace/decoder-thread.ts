import { existsSync } from 'node:fs';
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import { packagePath } from '../../kernel/package-path.js';
import { Signal, type BlockReply, type BlockRequest, type WorkerSetup } from './worker-protocol.js';

/** Silence is counted in short waits, so that a suspended process does not take its sleep for a dead worker. */
const WAIT_MS = 100;

/** The simulating thread's end of the worker. */
export class DecoderThread {
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly signals = new Int32Array(new SharedArrayBuffer(4 * Signal.Length));
  /** The latest reply of each stream, until it is taken. */
  private readonly replies = new Map<number, BlockReply>();
  private streams = 0;

  constructor(
    script = packagePath('dist/trace-worker.js'),
    private readonly patienceSeconds = 120,
  ) {
    if (!existsSync(script)) throw new Error(`${script} is missing; run "npm run build"`);
    const { port1, port2 } = new MessageChannel();
    const workerData: WorkerSetup = { port: port2, signals: this.signals };
    this.port = port1;
    this.worker = new Worker(script, {
      workerData,
      transferList: [port2],
      execArgv: [],
      // Decoding makes little garbage but large buffers, which a small young generation frees sooner.
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    });
    // `receive` reports a dead worker; unheard, this event would also end the process.
    this.worker.on('error', () => {});
    this.worker.unref();
  }

  newStream(): number {
    return this.streams++;
  }

  request(request: BlockRequest): void {
    this.port.postMessage(request);
  }

  /** Blocks until a block that was requested arrives. Throws if the worker fails, exits or falls silent. */
  receive(stream: number, index: number): Uint8Array {
    for (let silentWaits = 0; silentWaits * WAIT_MS < this.patienceSeconds * 1000;) {
      const pulse = Atomics.load(this.signals, Signal.Pulse);
      const reply = this.take(stream, index);
      if (reply !== null) {
        if ('failure' in reply) throw new Error(reply.failure);
        return reply.bytes;
      }
      if (Atomics.load(this.signals, Signal.Exited) !== 0) throw new Error('the decoding thread has ended');
      const silent = Atomics.wait(this.signals, Signal.Pulse, pulse, WAIT_MS) === 'timed-out';
      silentWaits = silent ? silentWaits + 1 : 0;
    }
    throw new Error(`the decoding thread has been silent for ${this.patienceSeconds} s`);
  }

  close(): void {
    this.port.close();
    void this.worker.terminate();
  }

  private take(stream: number, index: number): BlockReply | null {
    for (let received; (received = receiveMessageOnPort(this.port)) !== undefined;) {
      const reply = received.message as BlockReply;
      this.replies.set(reply.stream, reply);
    }
    const reply = this.replies.get(stream);
    if (reply?.index !== index) return null;
    this.replies.delete(stream);
    return reply;
  }
}
