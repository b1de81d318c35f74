import { workerData } from 'node:worker_threads';
import { errorMessage } from '../../kernel/errors.js';
import { decodeBlocks } from './decode.js';
import { Signal, type BlockReply, type BlockRequest, type WorkerSetup } from './worker-protocol.js';

/** The entry point of the thread that decodes all the traces of one run. */
function serve({ port, signals }: WorkerSetup): void {
  const streams = new Map<number, { blocks: ReturnType<typeof decodeBlocks>; next: number }>();

  const pulse = (): void => {
    Atomics.add(signals, Signal.Pulse, 1);
    Atomics.notify(signals, Signal.Pulse);
  };

  const decode = async (request: BlockRequest): Promise<Uint8Array<ArrayBuffer>> => {
    let stream = streams.get(request.stream);
    if (stream === undefined || stream.next > request.index) {
      await stream?.blocks.return(undefined);
      stream = { blocks: decodeBlocks(request.container, request.cloudsuite), next: 0 };
      streams.set(request.stream, stream);
    }
    for (;;) {
      const { value } = await stream.blocks.next();
      if (value === undefined) throw new Error('the file is shorter than it was');
      if (stream.next++ === request.index) return value;
      pulse();
    }
  };

  const answer = async (request: BlockRequest): Promise<void> => {
    const { stream, index } = request;
    try {
      const bytes = await decode(request);
      port.postMessage({ stream, index, bytes } satisfies BlockReply, [bytes.buffer]);
    } catch (error) {
      streams.delete(stream);
      port.postMessage({ stream, index, failure: errorMessage(error) } satisfies BlockReply);
    }
    pulse();
  };

  process.on('exit', () => {
    Atomics.store(signals, Signal.Exited, 1);
    pulse();
  });
  let queue = Promise.resolve();
  port.on('message', (request: BlockRequest) => {
    queue = queue.then(() => answer(request));
  });
}

serve(workerData as WorkerSetup);
