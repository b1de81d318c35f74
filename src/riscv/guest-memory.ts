import { InvariantError } from '../kernel/errors.js';
import type { Restorable } from '../kernel/state-capture.js';
import { AddressMap, Protection, type Region } from './address-map.js';
import { DecodedCode } from './decoded-code.js';
import { GuestFault, hex } from './guest-fault.js';

export { Protection, type Region } from './address-map.js';
export { GuestFault, type FaultKind } from './guest-fault.js';

export const PAGE_SIZE = 4096;
/** The first address that cannot be mapped: the top of Sv39's user half. */
export const ADDRESS_LIMIT = 2 ** 38;
const DEFAULT_MEMORY_LIMIT = 4 * 2 ** 30;

export const enum Page {
  Shift = 12,
  Size = 4096,
  OffsetMask = 4095,
  /** A touched page is backed by a frame, and frames are allocated in chunks. */
  ChunkShift = 6,
  ChunkMask = 63,
}

/** The layout of a direct-mapped cache from page numbers to frames. */
export const enum Translation {
  IndexMask = 4095,
  Stride = 4,
  ReadablePage = 0,
  WritablePage = 1,
  Frame = 2,
}

const pageOf = (address: number): number => Math.floor(address / Page.Size);
const slotOf = (page: number): number => (page & Translation.IndexMask) * Translation.Stride;

/**
 * The address space of one process: sparse, and zero on first touch. Methods that change mappings take a
 * page-aligned address and round the length up. An access that is not allowed throws `GuestFault`.
 */
export class GuestMemory implements Restorable {
  readonly chunks: DataView[] = [];
  private readonly addressMap = new AddressMap();
  private readonly frameOfPage = new Map<number, number>();
  private readonly freeFrames: number[] = [];

  readonly #translations = new Int32Array((Translation.IndexMask + 1) * Translation.Stride).fill(-1);
  readonly #code = new DecodedCode();
  /** Never cached as writable, so that each write to them is checked against the decoded code. */
  readonly #codePages = new Set<number>();
  #peekedPage = -1;
  #peekedFrame = 0;
  #codeVersion = 0;

  /** @param limit The most bytes that the guest may have touched at one time. */
  constructor(readonly limit = DEFAULT_MEMORY_LIMIT) {}

  get touchedBytes(): number {
    return this.frameOfPage.size * Page.Size;
  }

  /** In address order. */
  get regions(): readonly Region[] {
    return this.addressMap.regions;
  }

  /** Maps zeroed pages, replacing whatever was there. */
  map(address: number, length: number, protection: number): void {
    this.discard(address, length);
    this.addressMap.assign(address, rangeEnd(address, length), protection);
  }

  unmap(address: number, length: number): void {
    this.discard(address, length);
    this.addressMap.assign(address, rangeEnd(address, length), null);
  }

  /** Changes the protection of the mapped parts of a range. */
  protect(address: number, length: number, protection: number): void {
    const end = rangeEnd(address, length);
    for (const region of this.addressMap.overlapping(address, end)) {
      this.addressMap.assign(Math.max(region.start, address), Math.min(region.end, end), protection);
    }
    for (const [page] of this.touchedPages(address, length)) this.forgetPage(page);
  }

  /** Makes a range read zero again, and frees the host memory behind it for other pages. */
  discard(address: number, length: number): void {
    for (const [page, frame] of this.touchedPages(address, length)) {
      this.forgetPage(page);
      this.frameOfPage.delete(page);
      this.frameBytes(frame).fill(0);
      this.freeFrames.push(frame);
    }
  }

  /** Moves contents to a disjoint range without copying. The source then reads zero; no mapping changes. */
  move(from: number, to: number, length: number): void {
    this.discard(to, length);
    for (const [page, frame] of this.touchedPages(from, length)) {
      this.forgetPage(page);
      this.frameOfPage.delete(page);
      this.frameOfPage.set(page + pageOf(to - from), frame);
    }
  }

  /** Whether every byte of a range is mapped, with at least the `needed` protection bits. */
  isMapped(address: number, length = 1, needed: number = Protection.None): boolean {
    for (let next = address; next - address < length;) {
      const region = this.addressMap.at(next);
      if (region === undefined || !allows(region, needed)) return false;
      next = region.end;
    }
    return true;
  }

  /** Whether no byte of a range is mapped. */
  isFree(address: number, length: number): boolean {
    return this.addressMap.overlapping(address, address + length).length === 0;
  }

  protectionAt(address: number): number | undefined {
    return this.addressMap.at(address)?.protection;
  }

  readBytes(address: number, length: number): Uint8Array {
    this.require(address, length, Protection.Read);
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const offset = (address + done) % Page.Size;
      const frame = this.frameFor(address + done, Protection.Read);
      const piece = this.frameBytes(frame).subarray(offset, offset + length - done);
      bytes.set(piece, done);
      done += piece.length;
    }
    return bytes;
  }

  /** Writes nothing unless the whole range is writable. */
  writeBytes(address: number, bytes: Uint8Array): void {
    this.copyIn(address, bytes, Protection.Write);
  }

  /** The loader's write: the range must be mapped, but its protection is ignored. */
  loadBytes(address: number, bytes: Uint8Array): void {
    this.copyIn(address, bytes, Protection.None);
  }

  readU32(address: number): number {
    return new DataView(this.readBytes(address, 4).buffer).getUint32(0, true);
  }

  /** The signed word at a multiple of 4, for observers: it backs no page, and reads 0 where there is none. */
  peekWord(address: number): number {
    const frame = this.frameOfPage.get(pageOf(address));
    if (frame === undefined) return 0;
    return this.chunkOf(frame).getInt32(frameOffset(frame) + (address & Page.OffsetMask & ~3), true);
  }

  /** As `peekWord`, for a run of words within one page. */
  peekWords(address: number, into: Int32Array): void {
    const frame = this.frameOfPage.get(pageOf(address));
    if (frame === undefined) return void into.fill(0);
    const chunk = this.chunkOf(frame);
    const start = frameOffset(frame) + (address & Page.OffsetMask);
    for (let i = 0; i < into.length; i++) into[i] = chunk.getInt32(start + 4 * i, true);
  }

  /** Rounded above 2^53. */
  readU64(address: number): number {
    return Number(new DataView(this.readBytes(address, 8).buffer).getBigUint64(0, true));
  }

  writeU32(address: number, value: number): void {
    this.writeBytes(address, new Uint8Array(Uint32Array.of(value).buffer));
  }

  /** A negative value is written in two's complement. */
  writeU64(address: number, value: number): void {
    this.writeBytes(address, new Uint8Array(Uint32Array.of(value, Math.floor(value / 2 ** 32)).buffer));
  }

  /** Drops all decoded code. Writes and changes of mapping already drop what they affect. */
  flushDecodedCode(): void {
    this.#code.clear();
    this.#codePages.clear();
    this.#peekedPage = -1;
    this.#codeVersion++;
  }

  afterRestore(): void {
    this.#translations.fill(-1);
    this.flushDecodedCode();
  }

  // The rest serves the harts.

  get code(): DecodedCode {
    return this.#code;
  }

  /** Changes whenever a parcel that was fetched or peeked at may have. */
  get codeVersion(): number {
    return this.#codeVersion;
  }

  /** The 16 bits of code at an even address. */
  fetchParcel(address: number): number {
    if (address % 2 !== 0)
      throw new GuestFault('fetch', address, `instruction fetch from odd address ${hex(address)}`);
    const frame = this.frameFor(address, Protection.Execute);
    this.watchForWrites(pageOf(address));
    return this.chunkOf(frame).getUint16(frameOffset(frame) + (address & Page.OffsetMask), true);
  }

  /** As `fetchParcel`, but it backs no page, and gives -1 in place of a fault. */
  peekParcel(address: number): number {
    const page = pageOf(address);
    if (page !== this.#peekedPage) {
      const frame = this.isMapped(address, 1, Protection.Execute) ? this.frameOfPage.get(page) : undefined;
      if (frame === undefined) return -1;
      this.#peekedPage = page;
      this.#peekedFrame = frame;
      this.watchForWrites(page);
    }
    const frame = this.#peekedFrame;
    if ((address & 1) !== 0) return -1;
    return this.chunkOf(frame).getUint16(frameOffset(frame) + (address & Page.OffsetMask), true);
  }

  /** The frame behind an address, if its page allows `needed`. Backs the page and caches the translation. */
  frameFor(address: number, needed: Protection): number {
    const region = this.addressMap.at(address);
    if (region === undefined || !allows(region, needed)) throw accessFault(address, needed, region);
    if (!this.frameOfPage.has(pageOf(address)) && this.touchedBytes + Page.Size > this.limit) {
      const message = `the program touched more than its limit of ${this.limit / 2 ** 20} MiB of memory`;
      throw new GuestFault('memory-limit', address, message);
    }
    return this.translate(pageOf(address), region);
  }

  /** The frame for a write of `size` bytes that was allowed earlier; -1 if its page has been unmapped. */
  frameForCommit(address: number, size: number): number {
    const region = this.addressMap.at(address);
    if (region === undefined) return -1;
    if (this.#codePages.has(pageOf(address))) this.codeChanged(address, size);
    return this.translate(pageOf(address), region);
  }

  /** As `frameFor`, from the cache alone: -1 if it does not know that the access is allowed. */
  cachedFrame(
    low: number,
    high: number,
    access: Translation.ReadablePage | Translation.WritablePage,
  ): number {
    const page = (high << 20) | (low >>> Page.Shift);
    const slot = (page & Translation.IndexMask) * Translation.Stride;
    const translations = this.#translations;
    return high >>> 6 === 0 && translations[slot + access] === page
      ? translations[slot + Translation.Frame]
      : -1;
  }

  chunkOf(frame: number): DataView {
    return this.chunks[frame >>> Page.ChunkShift];
  }

  private watchForWrites(page: number): void {
    this.#codePages.add(page);
    this.#translations[slotOf(page) + Translation.WritablePage] = -1;
  }

  private codeChanged(address: number, length: number): void {
    this.#code.invalidate(address, length);
    this.#codeVersion++;
  }

  private translate(page: number, region: Region): number {
    const frame = this.frameOfPage.get(page) ?? this.back(page);
    const writable = allows(region, Protection.Write) && !this.#codePages.has(page);
    const slot = slotOf(page);
    this.#translations[slot + Translation.ReadablePage] = allows(region, Protection.Read) ? page : -1;
    this.#translations[slot + Translation.WritablePage] = writable ? page : -1;
    this.#translations[slot + Translation.Frame] = frame;
    return frame;
  }

  private back(page: number): number {
    const frame = this.freeFrames.pop() ?? this.frameOfPage.size;
    if (frame >>> Page.ChunkShift === this.chunks.length) {
      this.chunks.push(new DataView(new ArrayBuffer(Page.Size << Page.ChunkShift)));
    }
    this.frameOfPage.set(page, frame);
    return frame;
  }

  private frameBytes(frame: number): Uint8Array {
    return new Uint8Array(this.chunkOf(frame).buffer, frameOffset(frame), Page.Size);
  }

  private require(address: number, length: number, needed: Protection): void {
    for (let next = address; next - address < length;) {
      const region = this.addressMap.at(next);
      if (region === undefined || !allows(region, needed)) throw accessFault(next, needed, region);
      next = region.end;
    }
  }

  private copyIn(address: number, bytes: Uint8Array, needed: Protection): void {
    this.require(address, bytes.length, needed);
    for (let done = 0; done < bytes.length;) {
      const next = address + done;
      const piece = bytes.subarray(done, done + Page.Size - (next % Page.Size));
      this.frameBytes(this.frameFor(next, needed)).set(piece, next % Page.Size);
      if (this.#codePages.has(pageOf(next))) this.codeChanged(next, piece.length);
      done += piece.length;
    }
  }

  /** The pages of a range that have frames, as [page, frame]. */
  private touchedPages(address: number, length: number): [number, number][] {
    const first = pageOf(address);
    const end = pageOf(rangeEnd(address, length));
    if (end - first > this.frameOfPage.size) {
      return [...this.frameOfPage].filter(([page]) => page >= first && page < end);
    }
    const touched: [number, number][] = [];
    for (let page = first; page < end; page++) {
      const frame = this.frameOfPage.get(page);
      if (frame !== undefined) touched.push([page, frame]);
    }
    return touched;
  }

  private forgetPage(page: number): void {
    this.#peekedPage = -1;
    this.#translations.fill(-1, slotOf(page), slotOf(page) + Translation.Stride);
    if (this.#codePages.delete(page)) this.codeChanged(page * Page.Size, Page.Size);
  }
}

/** Where a frame starts within its chunk. */
export function frameOffset(frame: number): number {
  return (frame & Page.ChunkMask) << Page.Shift;
}

function rangeEnd(address: number, length: number): number {
  const end = address + Math.ceil(length / Page.Size) * Page.Size;
  if (address % Page.Size !== 0 || !(address >= 0 && length >= 0 && end <= ADDRESS_LIMIT)) {
    throw new InvariantError(`${length} bytes at ${address} are not a range of guest pages`);
  }
  return end;
}

/** RISC-V has no write-only pages: a writable one is readable too. */
function allows({ protection }: Region, needed: number): boolean {
  const granted = protection & Protection.Write ? protection | Protection.Read : protection;
  return (granted & needed) === needed;
}

function accessFault(address: number, needed: Protection, region: Region | undefined): GuestFault {
  const place = `${region === undefined ? 'unmapped' : 'protected'} address ${hex(address)}`;
  if (needed === Protection.Read) return new GuestFault('load', address, `load from ${place}`);
  if (needed === Protection.Execute)
    return new GuestFault('fetch', address, `instruction fetch from ${place}`);
  return new GuestFault('store', address, `store to ${place}`);
}
