import type { InputRequest } from '../../../clients/typescript/index.js';
import { requireState } from '../failures.js';
import { flush } from '../store/files.js';
import type { InputLog } from '../store/input-log.js';
import type { HostedRun } from './hosted-run.js';
import type { RunWorker } from './run-worker.js';

/** A wait this long is no longer just the round trip to a client. */
const STUCK_MS = 1000;

/** Feeds a guest from the run's input log, and notices when it has to wait. */
export class GuestInput {
  isStuck = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly run: HostedRun,
    private readonly log: InputLog,
    private readonly onStuck: () => void,
  ) {
    this.noteSize();
  }

  async add({ data, end, offset }: InputRequest): Promise<void> {
    const { run, log } = this;
    const fresh = offset === undefined ? data : log.newPartOf(data, offset);
    if (fresh.length > 0) {
      requireState(!run.record.inputEnded, "the run's standard input has ended");
      log.add(fresh);
      this.noteSize();
    }
    const ends = end && !run.record.inputEnded;
    run.record.inputEnded ||= end;
    await Promise.all([flush(run.folder.file('input')), ends && run.save()]);
  }

  /** Answers the guest if it has asked. One that was paused while it waited gets nothing until it goes on. */
  serve(worker: RunWorker): void {
    const { run } = this;
    if (worker.wantedInput === null) return;
    const { waitingForInput, state } = run.info;
    if (waitingForInput && state === 'PAUSED') return;
    const bytes = this.log.read(worker.wantedInput) ?? (run.record.inputEnded ? new Uint8Array() : null);
    if (bytes !== null) {
      worker.giveInput(bytes);
      this.stopWaiting();
    } else if (!waitingForInput) {
      run.update({ waitingForInput: true }, 'input');
      this.timer = setTimeout(() => {
        this.isStuck = true;
        this.onStuck();
      }, STUCK_MS);
    }
  }

  stopWaiting(): void {
    clearTimeout(this.timer);
    this.isStuck = false;
    if (this.run.info.waitingForInput) this.run.update({ waitingForInput: false }, 'input');
  }

  /** It is no news to those who watch the run. */
  private noteSize(): void {
    this.run.record.run = { ...this.run.info, inputBytes: this.log.sentBytes };
  }
}
