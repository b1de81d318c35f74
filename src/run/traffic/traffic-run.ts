import type { BaseNetwork } from '../../interconnect/base-network.js';
import { createNetwork } from '../../interconnect/create-network.js';
import { Tick, type Ticker } from '../../kernel/event-bus.js';
import type { Context } from '../../ports/context.js';
import { TrafficGenerator } from '../../workload/traffic/generator.js';
import { trafficSettings, type TrafficSettings } from '../../workload/traffic/patterns.js';
import type { MeasuredRegion } from '../measurement/measurement.js';
import type { RunRequest } from '../request.js';
import type { Progress } from '../result.js';
import { readImage, type Tenant } from '../workloads/tenant.js';

/** A traffic generator on the machine's interconnect and nothing else, measured between two cycles. */
export class TrafficRun implements MeasuredRegion, Ticker {
  readonly reachedLimit = false;
  readonly endedEarly: Tenant[] = [];
  readonly generator: TrafficGenerator;
  readonly network: BaseNetwork;
  hasBegun = false;
  private readonly settings: TrafficSettings;
  readonly #image: Uint8Array;

  constructor(
    private readonly context: Context,
    { workloads: [file], machine, guestArguments }: RunRequest,
  ) {
    const { interconnect, cores } = machine;
    this.#image = readImage(file);
    this.settings = trafficSettings(file.name, this.#image, guestArguments);
    this.network = createNetwork(context, interconnect, cores);
    const columns = interconnect.kind === 'mesh' ? interconnect.columns : 0;
    const tiles = { count: cores, columns, flitBytes: interconnect.linkBytes };
    this.generator = new TrafficGenerator(context, this.network, tiles, this.settings);
    const ticker = context.bus.addTicker(this);
    for (const cycle of [this.settings.warmup, this.end]) if (cycle > 0) context.bus.wake(ticker, cycle - 1);
    this.review();
  }

  /** The traffic file as it was when the run began. */
  get image(): Uint8Array {
    return this.#image;
  }

  get allEnded(): boolean {
    return this.context.bus.now >= this.end;
  }

  get phase(): Progress['phase'] {
    return this.hasBegun ? 'measuring' : 'warm-up';
  }

  get cycles(): number {
    return this.context.bus.now - (this.hasBegun ? this.settings.warmup : 0);
  }

  get fraction(): number {
    return this.context.bus.now / this.end;
  }

  statistics(section = ''): Record<string, number> {
    return this.context.statistics.read(section);
  }

  review(): void {
    if (this.hasBegun || this.context.bus.now < this.settings.warmup) return;
    this.hasBegun = true;
    this.context.statistics.reset();
  }

  /** Comes in the last cycle of each phase. */
  tick(): number {
    this.context.bus.interrupt();
    return Tick.Sleep;
  }

  private get end(): number {
    return this.settings.warmup + this.settings.cycles;
  }
}
