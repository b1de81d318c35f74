import type { AtomicAccess } from '../../riscv/atomic-unit.js';
import { watchBit } from '../../riscv/data-path.js';
import { readRegister, Register, writeRegister, type RegisterState } from '../../riscv/hart.js';
import { Atomic } from '../../riscv/instruction.js';
import type { Thread } from '../../workload/linux/thread.js';
import { Limit, removeAt, type Actor } from './ledger.js';
import type { Lock } from './locks.js';
import { LookAhead } from './look-ahead.js';
import type { Books } from './profile.js';
import { RwlockInference, rwlockRole, type RwlockRole } from './rwlock-inference.js';
import type { TimelineRecorder } from './timeline.js';

/** Library functions whose words go from zero and back without being locks. */
const OTHER_PRIMITIVE =
  /pthread_(cond|rwlock|once)|asynccancel|condvar|sem_(wait|post|timed|try|clock)|^gomp_sem/;
const BARRIER = /barrier|^gomp_work_share_end/i;
const LOCK = /(?<![bc])lock|mutex|critical/i;
const TRY_LOCK = /try_?lock/i;

const enum Rule {
  /** Words taken by one thread and not yet given back. */
  Claims = 16,
  /** Watched stores after which a suspected lock stops slowing its thread's stores down. */
  Patience = 4096,
  /** A larger doubleword is taken for a pointer. */
  LargestOwner = 0xffff,
  /** Where glibc's barrier counts the threads that leave. */
  BarrierExitOffset = 16,
  /** How far from its ticket counter a lock may keep the number that is served. */
  TicketReach = 4096,
  TrialTicket = 1000,
  TrialInstructions = 1000,
}

/** What an atomic instruction is for, by its function's name and by what follows it. */
interface Site {
  role: 'unknown' | 'lock' | 'barrier' | 'other';
  /** Whether the function is a primitive, so that its caller is the place to show. */
  showsCaller: boolean;
  givesUp: boolean;
  rwlock: RwlockRole | null;
  /** From a ticket counter to the number served; 0 if it draws no ticket, and null until that is known. */
  servingOffset: number | null;
}

/** A thread will have released `lock` when it has made `word` hold `releaseValue`. */
interface Claim {
  lock: Lock;
  word: number;
  releaseValue: number;
  awaitsTurn: boolean;
  storesSeen: number;
  site: Site;
}

/** Finds the locks and barriers of a program without marks, from what its atomics do to memory. */
export class Inference {
  private readonly sites = new Map<number, Site>();
  private readonly claims = new Map<number, Claim[]>();
  private readonly rwlocks: RwlockInference;
  #lookAhead: LookAhead | null = null;

  constructor(
    private readonly books: Books,
    private readonly timeline: TimelineRecorder | null,
  ) {
    this.rwlocks = new RwlockInference(books.locks);
  }

  /** `registers` are those just after it. */
  atomic(thread: Thread, access: AtomicAccess, registers: RegisterState): void {
    const { ledger, locks } = this.books;
    const { address, before, kind } = access;
    const actor = ledger.actorOf(thread.id);
    if (this.settle(thread, address)) return;
    const site = this.siteAt(registers.pc - 4, address);
    if (site === null) return;
    if (site.rwlock !== 'read' && site.rwlock !== 'write') this.rwlocks.grant(actor);
    if (site.rwlock !== null) {
      this.rwlocks.atomic(actor, site.rwlock, address, registers);
      this.rwlocks.grantIfDone(actor, registers, this.lookAhead);
    }
    if (site.role === 'other') return;
    const pc = site.showsCaller ? readRegister(registers, Register.Ra) - 2 : registers.pc - 4;
    if (site.role === 'barrier') {
      if (kind === Atomic.Add && access.result !== 0) this.arrive(actor, address, pc);
      return;
    }
    if (kind === Atomic.Add && access.result !== 0) {
      site.servingOffset ??= this.findServingOffset(access, registers);
      if (site.servingOffset !== 0) return this.drawTicket(thread, access, site, pc);
    }

    const lock = locks.locks.get(address);
    if (lock?.evidence === 'refuted') return;
    const after = this.wordAt(address);
    if (before === 0 && after !== 0 && this.takes(access, after)) this.take(thread, address, site, pc);
    else if (lock === undefined || lock.holders.length === 0 || before === 0) return;
    else if (site.role !== 'lock' && !leavesHeld(lock, actor, access, after)) this.refute(lock);
    else if (
      access.result !== 0 &&
      !site.givesUp &&
      actor.request?.lock !== address &&
      lock.holders[0].thread !== actor.index
    )
      locks.request(actor, lock, false, pc);
  }

  fence(thread: Thread, registers: RegisterState): void {
    const actor = this.books.ledger.actorOf(thread.id);
    this.settle(thread, -1);
    if (this.rwlocks.isLocking(actor)) this.rwlocks.grantIfDone(actor, registers, this.lookAhead);
  }

  /**
   * Looks whether the thread has been given its turn, or has released a lock: by an atomic on `written`, or
   * by any store if that is null. Returns whether it has released one.
   */
  settle(thread: Thread, written: number | null): boolean {
    const claims = this.claims.get(thread.id);
    if (claims === undefined || claims.length === 0) return false;
    const { ledger, locks } = this.books;
    const actor = ledger.actorOf(thread.id);
    let hasReleased = false;
    for (let index = claims.length - 1; index >= 0; index--) {
      const claim = claims[index];
      const { lock, word, releaseValue } = claim;
      if (written === null) claim.storesSeen++;
      else if (written !== word && !claim.awaitsTurn) continue;
      const value = this.wordAt(word);
      const isReleased = value === releaseValue && (written ?? word) === word;
      if (claim.awaitsTurn && (isReleased || value === ((releaseValue - 1) | 0))) {
        claim.awaitsTurn = false;
        locks.acquire(actor, lock, false, 0);
      }
      const isHeld = actor.holds.includes(lock.address);
      if (isReleased && isHeld) {
        locks.release(actor, lock);
        lock.evidence = 'inferred';
        hasReleased = true;
      }
      if (isReleased || !(isHeld || claim.awaitsTurn)) removeAt(claims, index);
    }
    watch(thread, claims);
    return hasReleased;
  }

  forget(thread: Thread): void {
    this.claims.delete(thread.id);
    this.rwlocks.grant(this.books.ledger.actorOf(thread.id));
  }

  private get lookAhead(): LookAhead {
    return (this.#lookAhead ??= new LookAhead(this.books.ledger.kernel.memory.space));
  }

  private wordAt(address: number): number {
    return this.books.ledger.kernel.memory.space.peekWord(address);
  }

  private siteAt(pc: number, address: number): Site | null {
    const known = this.sites.get(pc);
    if (known !== undefined || this.sites.size === Limit.Objects) return known ?? null;
    const { kernel, names } = this.books.ledger;
    const name = kernel.symbols.at(pc)?.name ?? '';
    let role: Site['role'] = 'unknown';
    if (OTHER_PRIMITIVE.test(name)) role = 'other';
    else if (BARRIER.test(name)) role = 'barrier';
    else if (LOCK.test(name)) role = 'lock';
    const showsCaller = role !== 'unknown';
    if (role === 'unknown' && BARRIER.test(names.variableAt(address) ?? '')) role = 'barrier';
    const site = {
      role,
      showsCaller,
      givesUp: TRY_LOCK.test(name),
      rwlock: rwlockRole(name),
      servingOffset: null,
    };
    this.sites.set(pc, site);
    return site;
  }

  private arrive(actor: Actor, address: number, pc: number): void {
    const { barriers } = this.books;
    if (actor.arrival?.barrier === address - Rule.BarrierExitOffset) {
      barriers.moveOn(actor);
      return;
    }
    barriers.arrive(actor, address, false, pc);
    this.timeline?.arrival(address, actor.index);
  }

  /** Whether an atomic that has made a zero word `after` could have taken a lock. */
  private takes({ kind, result, size, address }: AtomicAccess, after: number): boolean {
    if (size === 8 && (after >>> 0 > Rule.LargestOwner || this.wordAt(address + 4) !== 0)) return false;
    return result !== 0 && (kind === Atomic.Swap || kind === Atomic.Or || kind === Atomic.StoreConditional);
  }

  private take(thread: Thread, address: number, site: Site, pc: number): void {
    const { ledger, locks } = this.books;
    const lock = locks.open(address, 'suspected');
    if (lock === null) return;
    // Somebody other than its holder has cleared the word.
    if (lock.holders.length > 0 && site.role !== 'lock') return this.refute(lock);
    locks.dropHolder(lock, 0);
    locks.acquire(ledger.actorOf(thread.id), lock, false, pc);
    this.claim(thread, { lock, word: address, releaseValue: 0, awaitsTurn: false, storesSeen: 0, site });
  }

  private drawTicket(thread: Thread, { address, before }: AtomicAccess, site: Site, pc: number): void {
    const { ledger, locks } = this.books;
    const lock = locks.open(address, 'suspected');
    if (lock === null || lock.evidence === 'refuted') return;
    locks.request(ledger.actorOf(thread.id), lock, false, pc);
    this.claim(thread, {
      lock,
      word: address + (site.servingOffset ?? 0),
      releaseValue: (before + 1) | 0,
      awaitsTurn: true,
      storesSeen: 0,
      site,
    });
  }

  /** An addition draws a ticket if the thread would then spin until a word nearby has reached the result. */
  private findServingOffset({ address, result }: AtomicAccess, registers: RegisterState): number {
    const { lookAhead } = this;
    const trial = { words: registers.words.slice(), pc: registers.pc };
    writeRegister(trial, result, Rule.TrialTicket);
    const spinsIf = (word: number, behind: number): boolean =>
      lookAhead.spins(trial, {
        instructions: Rule.TrialInstructions,
        supposing: { address: word, value: Rule.TrialTicket - behind },
      });
    spinsIf(address, -1);
    const serving = [...lookAhead.loads]
      .filter((word) => word !== address && word % 4 === 0 && Math.abs(word - address) <= Rule.TicketReach)
      .find((word) => spinsIf(word, 2) && spinsIf(word, 1) && !spinsIf(word, 0));
    return serving === undefined ? 0 : serving - address;
  }

  private claim(thread: Thread, claim: Claim): void {
    const claims = this.claims.get(thread.id) ?? [];
    if (claims.push(claim) > Rule.Claims) {
      const [{ lock, site }] = claims.splice(0, 1);
      // An instruction that takes words and never gives them back sets flags.
      if (lock.evidence === 'suspected' && site.role === 'unknown') site.role = 'other';
      this.books.locks.dropHolder(lock, 0);
    }
    this.claims.set(thread.id, claims);
    watch(thread, claims);
  }

  private refute(lock: Lock): void {
    const { locks } = this.books;
    lock.evidence = 'refuted';
    while (lock.holders.length > 0) locks.dropHolder(lock, 0);
    for (const waiter of [...lock.waiters]) locks.withdraw(waiter);
  }
}

/** While a lock is held, others may only fail to take it, or note in it that they sleep. */
function leavesHeld({ holders }: Lock, actor: Actor, { kind, before }: AtomicAccess, after: number): boolean {
  if (after === before) return true;
  if (after === 0 || holders[0].thread === actor.index) return false;
  return kind === Atomic.Swap || (kind === Atomic.StoreConditional && (after === 2 || after === -1));
}

/** A thread that awaits its turn shows that it has come by any store. */
function watch(thread: Thread, claims: Claim[]): void {
  thread.watchedWords = 0;
  for (const { lock, word, awaitsTurn, storesSeen } of claims) {
    if (lock.evidence === 'inferred' || storesSeen < Rule.Patience)
      thread.watchedWords |= awaitsTurn ? -1 : watchBit(word);
  }
}
