import type { AttachRequest, Draft, Event, Sample } from '../../clients/typescript/index.js';
import type { HostedRun, RunChange, RunWatcher } from './hosted-run.js';

const DEFAULT_SAMPLE_INTERVAL_MS = 250;

/**
 * One client's view of one run. It holds no queue, only what is due: the connection pulls events when it
 * has room for them, so a slow client gets the latest state and sample, and costs no memory.
 */
export class Subscription implements RunWatcher {
  private stateDue = true;
  private inputDue: boolean;
  private sample: Sample | null = null;
  private nextSampleAt = 0;
  private outputPosition = 0;
  private toldOfDroppedOutput = false;

  constructor(
    private readonly run: HostedRun,
    private readonly options: AttachRequest,
    private readonly onDue: () => void,
  ) {
    this.inputDue = run.info.waitingForInput;
    this.takeSample();
    run.watchers.add(this);
  }

  wantsStatistics(): boolean {
    return this.options.statistics && performance.now() >= this.nextSampleAt;
  }

  runChanged(change: RunChange): void {
    if (change === 'state') this.stateDue = true;
    if (change === 'input') this.inputDue = this.run.info.waitingForInput;
    const stopped = change === 'state' && this.run.info.state !== 'RUNNING';
    if (stopped || (change === 'slice' && performance.now() >= this.nextSampleAt)) this.takeSample();
    this.onDue();
  }

  /** The next event to send, or null if none is due. Nothing may be asked for after `end`. */
  next(): Draft<Event> | null {
    const { run, sample } = this;
    if (sample !== null) {
      this.sample = null;
      return { sample };
    }
    if (this.stateDue) {
      this.stateDue = false;
      return { state: run.info };
    }
    const output = this.options.output ? this.nextOutput() : null;
    if (output !== null) return output;
    if (run.ended) return { end: run.info };
    if (!this.inputDue) return null;
    this.inputDue = false;
    return { inputWanted: {} };
  }

  close(): void {
    this.run.watchers.delete(this);
  }

  private nextOutput(): Draft<Event> | null {
    const { output, ended } = this.run;
    const piece = output.read(this.outputPosition);
    if (piece !== null) {
      this.outputPosition = piece.next;
      return { output: piece.output };
    }
    if (!ended || output.droppedBytes === 0 || this.toldOfDroppedOutput) return null;
    this.toldOfDroppedOutput = true;
    return { outputDropped: { bytes: output.droppedBytes } };
  }

  private takeSample(): void {
    const { run, options } = this;
    const statistics = options.statistics ? run.statistics() : {};
    if (statistics === null) return;
    const skipped = this.sample === null ? 0 : this.sample.skipped + 1;
    this.sample = { progress: run.info.progress, statistics, skipped, hostSeconds: run.hostSeconds };
    this.nextSampleAt = performance.now() + (options.sampleIntervalMs || DEFAULT_SAMPLE_INTERVAL_MS);
  }
}
