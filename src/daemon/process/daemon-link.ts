import type { GuestConsole } from '../../ports/workload.js';
import { InputInterrupted, readSome, writeAll } from '../blocking-io.js';
import { CHANNEL_DESCRIPTOR, frame, FrameReader, type FromProcess, type ToProcess } from './run-messages.js';

const OUTPUT_BATCH_BYTES = 64 * 1024;

/** A run process's end of the channel, which is also its guest's console. */
export class DaemonLink implements GuestConsole {
  private readonly reader = new FrameReader<ToProcess>();
  private readonly batch = Buffer.alloc(OUTPUT_BATCH_BYTES);
  private batched = 0;
  private batchStream: 'stdout' | 'stderr' = 'stdout';
  /** The bytes that the guest has written and been given since the run's origin. */
  outputOffset = 0;
  inputOffset = 0;

  receive(): ToProcess {
    for (;;) {
      const message = this.reader.next();
      if (message !== undefined) return message;
      const bytes = orExit(() => readSome(CHANNEL_DESCRIPTOR));
      if (bytes.length === 0) process.exit(0);
      this.reader.push(bytes);
    }
  }

  send(message: FromProcess): void {
    this.flush();
    transmit(message);
  }

  read(): Uint8Array {
    this.send({ kind: 'inputWanted', offset: this.inputOffset });
    const answer = this.receive();
    if (answer.kind !== 'input' || answer.bytes === null) throw new InputInterrupted();
    this.inputOffset += answer.bytes.length;
    return answer.bytes;
  }

  write(stream: 'stdout' | 'stderr', bytes: Uint8Array): void {
    if (stream !== this.batchStream) this.flush();
    this.batchStream = stream;
    for (let offset = 0; offset < bytes.length;) {
      const piece = bytes.subarray(offset, offset + OUTPUT_BATCH_BYTES - this.batched);
      this.batch.set(piece, this.batched);
      this.batched += piece.length;
      this.outputOffset += piece.length;
      offset += piece.length;
      if (this.batched === OUTPUT_BATCH_BYTES) this.flush();
    }
  }

  private flush(): void {
    if (this.batched === 0) return;
    const bytes = this.batch.subarray(0, this.batched);
    transmit({ kind: 'output', stream: this.batchStream, bytes, offset: this.outputOffset - bytes.length });
    this.batched = 0;
  }
}

function transmit(message: FromProcess): void {
  const bytes = frame(message);
  orExit(() => writeAll(CHANNEL_DESCRIPTOR, bytes));
}

/** The channel fails only when the daemon has died, and then nobody is left to tell. */
function orExit<T>(useChannel: () => T): T {
  try {
    return useChannel();
  } catch {
    process.exit(1);
  }
}
