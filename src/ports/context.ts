import { EventBus } from '../kernel/event-bus.js';
import { Random } from '../kernel/random.js';
import { Statistics } from '../kernel/statistics.js';
import { Feedback } from './feedback.js';
import { Message, MessagePool } from './message.js';

export type Bus = EventBus<Message>;

export interface ContextOptions {
  seed: number;
  /** Turns on every invariant checker. Checkers never change a result. */
  check: boolean;
  clockMHz: number;
  lineSize: number;
}

const MAX_WARNINGS = 100;

/** What all components of one run share. Nothing is shared between runs. */
export class Context {
  readonly bus: Bus = new EventBus<Message>();
  readonly messages = new MessagePool();
  readonly statistics = new Statistics();
  readonly feedback = new Feedback();
  readonly warnings: string[] = [];
  /** Whether the measured region has begun. */
  hasWarmedUp = false;
  readonly seed: number;
  readonly check: boolean;
  readonly clockMHz: number;
  readonly lineSize: number;
  readonly #factories = new Map<string, () => object>([[Message.name, () => new Message()]]);
  readonly #hostServices = new Map<object, object>();

  constructor({ seed = 1, check = false, clockMHz = 4000, lineSize = 64 }: Partial<ContextOptions> = {}) {
    this.seed = seed;
    this.check = check;
    this.clockMHz = clockMHz;
    this.lineSize = lineSize;
  }

  random(stream: string): Random {
    return new Random(this.seed, stream);
  }

  /** Adds a warning to the result, once. */
  warn(text: string): void {
    if (this.warnings.length < MAX_WARNINGS && !this.warnings.includes(text)) this.warnings.push(text);
  }

  /** Tells snapshots how to make a blank instance of a class that is instantiated during the run. */
  declareClass(type: { name: string }, makeBlank: () => object): void {
    this.#factories.set(type.name, makeBlank);
  }

  /** The run's one instance of a class that holds host resources, such as open files. It is not state. */
  hostService<Service extends object>(type: new () => Service): Service {
    if (!this.#hostServices.has(type)) this.#hostServices.set(type, new type());
    return this.#hostServices.get(type) as Service;
  }

  get factories(): ReadonlyMap<string, () => object> {
    return this.#factories;
  }
}
