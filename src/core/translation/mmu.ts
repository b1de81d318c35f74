import type { Port } from '../../kernel/port.js';
import type { FirstLevelCache } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import { MessageKind, MessageQueue, type Message } from '../../ports/message.js';
import { RecencyTable } from '../recency-table.js';
import type { AddressSpace } from './address-space.js';
import { PageWalker, type WalkListener } from './page-walker.js';
import type { TranslationSettings } from './settings.js';
import { Tlb, type SecondLevel } from './tlb.js';

/** One core's address translation: two first-level TLBs over a shared second level and its walker. */
export class Mmu implements SecondLevel, WalkListener {
  readonly itlb: Tlb;
  readonly dtlb: Tlb;
  private readonly counters = { accesses: 0, misses: 0 };
  private readonly stlb: RecencyTable;
  private readonly walker: PageWalker;
  private readonly port: Port<Message>;
  private readonly latency: number;
  /** First-level misses that wait for a walk, or for a free walker. */
  private readonly waiting = new MessageQueue();

  constructor(
    private readonly context: Context,
    core: number,
    settings: TranslationSettings,
    space: AddressSpace,
    { l1i, l1d }: Record<'l1i' | 'l1d', FirstLevelCache>,
  ) {
    const next = settings.ideal ? null : this;
    this.itlb = new Tlb(context, `core${core}.itlb`, settings.itlb, l1i.lineSize, space, next);
    this.dtlb = new Tlb(context, `core${core}.dtlb`, settings.dtlb, l1d.lineSize, space, next);
    this.stlb = new RecencyTable(settings.stlb.entries, settings.stlb.ways);
    this.latency = settings.stlb.latency;
    this.walker = new PageWalker(context, core, settings, space, l1d, this);
    this.port = context.bus.addPort(`core${core}.stlb`, (miss) => this.receive(miss));
    context.statistics.add(`core${core}.stlb`, this.counters);
  }

  lookUp(tlb: Tlb, entry: number): void {
    const miss = this.context.messages.take(MessageKind.Timer, 0);
    miss.source = tlb === this.itlb ? 0 : 1;
    miss.tag = entry;
    this.context.bus.post(this.port, miss, this.latency);
  }

  walked(page: number, frame: number): void {
    this.stlb.set(page, frame);
    for (let count = this.waiting.length; count > 0; count--) {
      const miss = this.waiting.shift();
      if (miss === null) return;
      if (this.pageOf(miss) === page) this.answer(miss, frame);
      else this.awaitWalk(miss);
    }
  }

  private receive(miss: Message): void {
    const frame = this.stlb.get(this.pageOf(miss));
    this.counters.accesses++;
    if (frame >= 0) return this.answer(miss, frame);
    this.counters.misses++;
    miss.scratch = 0;
    this.awaitWalk(miss);
  }

  /** `scratch` records that the walk has started. */
  private awaitWalk(miss: Message): void {
    if (miss.scratch === 0 && this.walker.start(this.pageOf(miss))) miss.scratch = 1;
    this.waiting.push(miss);
  }

  private answer(miss: Message, frame: number): void {
    const tlb = this.tlbOf(miss);
    const entry = miss.tag;
    this.context.messages.release(miss);
    tlb.fill(entry, frame);
  }

  private tlbOf(miss: Message): Tlb {
    return miss.source === 0 ? this.itlb : this.dtlb;
  }

  private pageOf(miss: Message): number {
    return this.tlbOf(miss).missing[miss.tag];
  }
}
