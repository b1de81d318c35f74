import { Message } from '../ports/message.js';
import { Command } from './command.js';
import { Request, Row, RowOutcome } from './request.js';
import type { Scheduler } from './schedulers/scheduler.js';

/** The reads or the writes of a channel, listed by bank, with the scheduler's choice for each bank. */
export class RequestQueue {
  length = 0;
  /** One request for each bank that has any, in the first `busyBanks` places. */
  readonly choices: Request[];
  busyBanks = 0;
  private readonly placeOfBank: Int32Array;
  private readonly oldest: (Request | null)[];
  private readonly youngest: (Request | null)[];
  /** Entries from `length` on are unused. */
  private readonly spare: Request[];

  constructor(
    readonly access: Command.Read | Command.Write,
    readonly capacity: number,
    private readonly openRows: Int32Array,
    private readonly scheduler: Scheduler,
  ) {
    const banks = openRows.length;
    const blank = new Message();
    this.spare = Array.from({ length: capacity }, () => new Request(blank));
    this.choices = this.spare.slice(0, banks);
    this.placeOfBank = new Int32Array(banks);
    this.oldest = new Array<Request | null>(banks).fill(null);
    this.youngest = new Array<Request | null>(banks).fill(null);
  }

  holds(line: number, bank: number): boolean {
    let request = this.oldest[bank];
    while (request !== null && request.message.line !== line) request = request.next;
    return request !== null;
  }

  add(message: Message, bank: number, row: number, sequence: number, bursts: number): void {
    const request = this.spare[this.length++];
    request.message = message;
    request.bank = bank;
    request.row = row;
    request.sequence = sequence;
    request.burstsLeft = bursts;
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
  }

  remove(request: Request): void {
    const { bank } = request;
    let before: Request | null = null;
    for (let older = this.oldest[bank]; older !== null && older !== request; older = older.next) {
      older.overtaken++;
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
    const openRow = this.openRows[bank];
    const request = this.scheduler.pick(oldest, openRow);
    if (openRow === request.row) request.command = this.access;
    else request.command = openRow === Row.None ? Command.Activate : Command.Precharge;
    this.choices[this.placeOfBank[bank]] = request;
  }
}
