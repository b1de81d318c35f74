import { type Client, DaemonError } from '../../../clients/typescript/index.js';
import { grouped } from '../../analysis/report-text.js';
import { inputReader } from '../host-input.js';
import type { Screen } from '../screen.js';

/** Each call sends a run on a daemon one more chunk of this process's standard input, in order. */
export function inputFeeder(client: Client, runId: string, screen: Screen): () => void {
  const read = inputReader();
  let refused: Uint8Array | null = null;
  let sending = Promise.resolve();
  const send = async (): Promise<void> => {
    const bytes = refused ?? (await read());
    refused = null;
    try {
      if (bytes.length === 0) await client.endInput(runId);
      else await client.sendInput(runId, bytes, { offset: (await client.get(runId)).inputBytes });
    } catch (error) {
      // With the end of the run, the stream of events says why.
      if (!(error instanceof DaemonError) || error.code === 'WRONG_STATE' || bytes.length === 0) return;
      if (error.code !== 'UNAVAILABLE' || error.message.endsWith('is stopping')) refused = bytes;
      else screen.warn(`the guest may miss ${grouped(bytes.length)} bytes of input that were on their way`);
      if (error.code !== 'UNAVAILABLE') screen.warn(`cannot send input: ${error.message}`);
    }
  };
  return () => void (sending = sending.then(send));
}
