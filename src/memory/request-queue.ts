import { isAwaited, Message } from '../ports/message.js';
import type { Banks } from './banks.js';
import { Command } from './command.js';
import { Request, Row, RowOutcome } from './request.js';
import type { Scheduler } from './schedulers/scheduler.js';

/** Weights that pack delay, priority and age into one exact number, so that one comparison orders requests. */
const enum Weight {
  Priority = 1 << 26,
  Cycle = 1 << 30,
}

/** The reads or the writes of a channel, listed by bank, with the scheduler's choice for each bank. */
export class RequestQueue {
  length = 0;
  /** One request for each bank that has any, in the first `busyBanks` places. */
  readonly choices: Request[];
  busyBanks = 0;
  private sequence = 0;
  private readonly placeOfBank: Int32Array;
  /** By bank; the others follow by `next`. */
  readonly oldest: (Request | null)[];
  private readonly youngest: (Request | null)[];
  /** Entries from `length` on are unused. */
  private readonly spare: Request[];

  constructor(
    readonly access: Command.Read | Command.Write,
    readonly capacity: number,
    private readonly banks: Banks,
    readonly scheduler: Scheduler,
  ) {
    const bankCount = banks.openRows.length;
    const blank = new Message();
    this.spare = Array.from({ length: capacity }, () => new Request(blank));
    this.choices = this.spare.slice(0, bankCount);
    this.placeOfBank = new Int32Array(bankCount);
    this.oldest = new Array<Request | null>(bankCount).fill(null);
    this.youngest = new Array<Request | null>(bankCount).fill(null);
  }

  get admitted(): number {
    return this.sequence;
  }

  /** Oldest first. */
  list(): Request[] {
    const requests: Request[] = [];
    for (const first of this.oldest)
      for (let request = first; request !== null; request = request.next) requests.push(request);
    return requests.sort((a, b) => a.sequence - b.sequence);
  }

  find(line: number, bank: number): Request | null {
    let request = this.oldest[bank];
    while (request !== null && request.message.line !== line) request = request.next;
    return request;
  }

  add(message: Message, bank: number, row: number, bursts: number): Request {
    const request = this.spare[this.length++];
    request.message = message;
    request.bank = bank;
    request.row = row;
    request.sequence = this.sequence++;
    request.burstsLeft = bursts;
    request.isRead = this.access === Command.Read;
    request.isPrefetch = !isAwaited(message);
    request.isOverdue = false;
    request.startedAt = Infinity;
    request.overtaken = 0;
    request.outcome = RowOutcome.Hit;
    request.next = null;
    const youngest = this.youngest[bank];
    if (youngest === null) {
      this.oldest[bank] = request;
      this.placeOfBank[bank] = this.busyBanks++;
    } else {
      youngest.next = request;
    }
    this.youngest[bank] = request;
    this.choose(bank);
    return request;
  }

  /** The request keeps its `next` until the queue takes another. */
  remove(request: Request, wasServed: boolean): void {
    const { bank } = request;
    let before: Request | null = null;
    for (let older = this.oldest[bank]; older !== null && older !== request; older = older.next) {
      if (wasServed) older.overtaken++;
      before = older;
    }
    if (before === null) this.oldest[bank] = request.next;
    else before.next = request.next;
    if (request.next === null) this.youngest[bank] = before;
    this.spare[--this.length] = request;

    if (this.oldest[bank] !== null) return this.choose(bank);
    const last = this.choices[--this.busyBanks];
    const place = this.placeOfBank[bank];
    this.choices[place] = last;
    this.placeOfBank[last.bank] = place;
  }

  /** Asks the scheduler again, as the bank's requests or its open row have changed. */
  choose(bank: number): void {
    const oldest = this.oldest[bank];
    if (oldest === null) return;
    const openRow = this.banks.openRows[bank];
    const request = this.scheduler.pick(oldest, openRow);
    const rowCommand = openRow === Row.None ? Command.Activate : Command.Precharge;
    this.banks.timing.setCommand(request, openRow === request.row ? this.access : rowCommand);
    request.order = this.scheduler.priority(request) * Weight.Priority + request.sequence;
    this.choices[this.placeOfBank[bank]] = request;
  }

  /** The choice whose command is legal first, from `cycle` on. If one is `starved`, only its rank gets data. */
  first(cycle: number, starved: Request | null): Request | null {
    const { choices, banks } = this;
    const { gates } = banks.timing;
    let best: Request | null = null;
    let bestKey = Infinity;
    for (let place = 0; place < this.busyBanks; place++) {
      const request = choices[place];
      // The latest of four cycles, by max(a, b) = (a + b + |a - b|) / 2: the host cannot predict a branch here.
      const bank = gates[request.bankGate] - cycle;
      const group = gates[request.groupGate] - cycle;
      const rank = gates[request.rankGate] - cycle;
      const inner = bank + group + Math.abs(bank - group);
      const outer = rank + Math.abs(rank);
      const key = (inner + outer + Math.abs(inner - outer)) * (Weight.Cycle / 4) + request.order;
      if (key >= bestKey) continue;
      if (starved !== null && request.hitsRow && !banks.shareRank(request.bank, starved.bank)) continue;
      best = request;
      bestKey = key;
    }
    return best;
  }
}
