import { InvariantError } from '../kernel/errors.js';
import type { Context } from '../ports/context.js';
import { Supplier, type Message } from '../ports/message.js';
import { CacheState } from './cache-protocol.js';

/** A line in a transient state: a miss, an upgrade or an eviction that is under way. */
export class Transaction {
  line = 0;
  state = CacheState.I;
  /** Acknowledgements still to come; negative while they arrive ahead of their count. */
  acks = 0;
  version = 0;
  supplier = Supplier.Llc;
  /** The private cache's request that a miss or an upgrade will answer. */
  request: Message | null = null;
  next: Transaction | null = null;

  takeRequest(): Message {
    const { request } = this;
    if (request === null) throw new InvariantError(`no request awaits line ${this.line}`);
    this.request = null;
    return request;
  }
}

const enum Table {
  Buckets = 64,
}

/** One core's transactions, by line. */
export class Transactions {
  private readonly buckets = new Array<Transaction | null>(Table.Buckets).fill(null);
  private free: Transaction | null = null;

  constructor(context: Context) {
    context.declareClass(Transaction, () => new Transaction());
  }

  find(line: number): Transaction | null {
    let transaction = this.buckets[bucketOf(line)];
    while (transaction !== null && transaction.line !== line) transaction = transaction.next;
    return transaction;
  }

  *[Symbol.iterator](): Iterator<Readonly<Transaction>> {
    for (const first of this.buckets) for (let each = first; each !== null; each = each.next) yield each;
  }

  open(line: number, version: number): Transaction {
    const transaction = this.free ?? new Transaction();
    this.free = transaction.next;
    transaction.line = line;
    transaction.version = version;
    transaction.acks = 0;
    transaction.next = this.buckets[bucketOf(line)];
    this.buckets[bucketOf(line)] = transaction;
    return transaction;
  }

  /** Takes it out of the table. Its fields stay readable until the next `open`. */
  close(transaction: Transaction): void {
    const bucket = bucketOf(transaction.line);
    let before = this.buckets[bucket];
    if (before === transaction) this.buckets[bucket] = transaction.next;
    else {
      while (before !== null && before.next !== transaction) before = before.next;
      if (before !== null) before.next = transaction.next;
    }
    transaction.next = this.free;
    this.free = transaction;
  }
}

function bucketOf(line: number): number {
  return (line ^ (line >> 6)) & (Table.Buckets - 1);
}
