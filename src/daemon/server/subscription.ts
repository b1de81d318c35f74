import type { AttachRequest, BusEvents, Draft, Event } from '../../../clients/typescript/index.js';
import { requireValid } from '../failures.js';
import type { HostedRun, RunChange, RunWatcher } from '../runs/hosted-run.js';
import type { OutputCursor } from '../store/output-log.js';
import { NameSelection } from './name-selection.js';
import { LiveSamples, RecordedSamples, type SampleFeed } from './sample-feeds.js';
import type { SharedEvent } from './shared-event.js';

const MAX_HELD_BUS_EVENTS = 2000;

let lastKey = 0;

/**
 * One client's view of one run. It holds no queue, only what is due: the connection pulls events when it
 * has room for them, so a slow client gets the latest state and sample, and costs no memory.
 */
export class Subscription implements RunWatcher {
  /** Names its filter of bus events to the run's process. */
  readonly key = ++lastKey;
  isOpen = true;
  onClose: () => void = () => undefined;
  private readonly samples: SampleFeed;
  private stateDue = true;
  private inputDue: boolean;
  private epoch: number;
  private busEvents: BusEvents | null = null;
  private outputOffset: number;
  private outputCursor: OutputCursor | null = null;
  private toldOfDroppedOutput = false;

  constructor(
    private readonly run: HostedRun,
    private readonly options: AttachRequest,
    private readonly onDue: () => void,
  ) {
    const { recorded, afterCycle, sampleIntervalMs, statistics, patterns = [], outputOffset = 0 } = options;
    requireValid(recorded || afterCycle === undefined, 'afterCycle is for recorded samples');
    requireValid(
      !recorded || !sampleIntervalMs,
      'recorded samples have no interval; see sampleCycles of create',
    );
    requireValid(options.output || outputOffset === 0, 'outputOffset needs output');
    const selection = new NameSelection(statistics && patterns.length === 0 ? ['*'] : patterns);
    this.samples = recorded
      ? new RecordedSamples(run, selection, afterCycle ?? -1)
      : new LiveSamples(run, selection, sampleIntervalMs);
    this.inputDue = run.info.waitingForInput;
    this.epoch = options.epoch ?? run.info.epoch;
    this.outputOffset = outputOffset;
    run.watchers.add(this);
  }

  wantsStatistics(): boolean {
    return this.samples.wantsStatistics();
  }

  runChanged(change: RunChange): void {
    if (change === 'state') this.stateDue = true;
    if (change === 'input') this.inputDue = this.run.info.waitingForInput;
    this.samples.runChanged(change);
    this.onDue();
  }

  sawEvents(byKey: ReadonlyMap<number, BusEvents>): void {
    const fresh = byKey.get(this.key);
    if (fresh === undefined || fresh.events.length + fresh.dropped === 0) return;
    const held = this.busEvents ?? { events: [], dropped: 0 };
    const events = [...held.events, ...fresh.events];
    const excess = events.splice(0, events.length - MAX_HELD_BUS_EVENTS).length;
    this.busEvents = { events, dropped: held.dropped + fresh.dropped + excess };
  }

  /** The next event to send, or null if none is due. Nothing may be asked for after `end`. */
  next(): Draft<Event> | SharedEvent | null {
    const { run, options } = this;
    // Its logs still hold what is about to be cut off.
    if (run.record.rewinding) return this.nextState();
    if (run.isDeleted && run.ended) return this.nextState() ?? { end: run.info };
    const event =
      this.nextRewind() ??
      this.nextBusEvents() ??
      (options.recorded ? this.nextState() : null) ??
      this.samples.next() ??
      this.nextState() ??
      (options.output ? this.nextOutput() : null);
    if (event !== null) return event;
    if (run.ended) return { end: run.info };
    if (!this.inputDue) return null;
    this.inputDue = false;
    return { inputWanted: {} };
  }

  close(): void {
    this.isOpen = false;
    this.run.watchers.delete(this);
    this.onClose();
  }

  private nextRewind(): Draft<Event> | null {
    const rewound = this.run.rewindSince(this.epoch);
    if (rewound === undefined) return null;
    this.epoch = rewound.epoch;
    this.outputOffset = Math.min(this.outputOffset, rewound.outputOffset);
    this.outputCursor = null;
    this.samples.rewind(rewound.cycle);
    return { rewound };
  }

  private nextBusEvents(): Draft<Event> | null {
    const { busEvents } = this;
    this.busEvents = null;
    return busEvents && { busEvents };
  }

  private nextState(): Draft<Event> | null {
    if (!this.stateDue) return null;
    this.stateDue = false;
    return { state: this.run.info };
  }

  private nextOutput(): Draft<Event> | null {
    const { output, ended } = this.run;
    for (this.outputCursor ??= output.find(this.outputOffset); ;) {
      const piece = output.read(this.outputCursor);
      if (piece === null) break;
      this.outputCursor = piece.next;
      const offset = this.outputOffset;
      if (piece.next.offset <= offset) continue;
      this.outputOffset = piece.next.offset;
      return {
        output: { ...piece.output, offset, data: piece.output.data.subarray(offset - piece.output.offset) },
      };
    }
    if (!ended || output.droppedBytes === 0 || this.toldOfDroppedOutput) return null;
    this.toldOfDroppedOutput = true;
    return { outputDropped: { bytes: output.droppedBytes } };
  }
}
