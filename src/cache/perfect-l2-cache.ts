import { LineState } from '../ports/cache.js';
import { Message, MessageKind, Origin, Supplier } from '../ports/message.js';
import { L2Cache } from './l2-cache.js';

/** Which L1 asked for a line first. */
const enum Side {
  Neither,
  Code,
  Data,
  Bits = 2,
  Mask = 3,
}

/** Eight lines share an entry, or a large footprint would pass the size limit of a `Map`. */
const enum Group {
  Shift = 3,
  Mask = 7,
}

/**
 * The bound on any data prefetcher at the L2: it holds all data from the start, while code misses as usual.
 * The directory never hears of a data line, so no other core may use one. For the same reason a line that
 * holds both code and data stays with the side that asked first.
 */
export class PerfectL2Cache extends L2Cache {
  /** The `source` of the L1D's requests. */
  dataSource = -1;
  private readonly sides = new Map<number, number>();
  /** Of the data lines written back; empty unless the run is checked. */
  private readonly versions = new Map<number, number>();
  private readonly dataWriteBack = Object.assign(new Message(), { origin: Origin.WriteBack });

  override takeVictim(line: number, state: LineState, version: number, core: number): void {
    if (this.sideOf(line) !== Side.Data) return super.takeVictim(line, state, version, core);
    if (state !== LineState.Modified) return;
    this.array.countHit(this.dataWriteBack);
    if (version !== 0) this.versions.set(line, version);
  }

  protected override receive(message: Message): void {
    if (message.kind > MessageKind.ReadForWrite || this.settleSide(message) === Side.Code)
      return super.receive(message);
    this.array.countHit(message);
    message.kind = MessageKind.Fill;
    message.state = LineState.Exclusive;
    message.version = this.versions.get(message.line) ?? 0;
    message.supplier = Supplier.L2;
    this.controller.portOf(message.source).deliver(message);
  }

  private sideOf(line: number): Side {
    return ((this.sides.get(line >> Group.Shift) ?? 0) >> ((line & Group.Mask) * Side.Bits)) & Side.Mask;
  }

  private settleSide({ line, source }: Message): Side {
    const known = this.sideOf(line);
    if (known !== Side.Neither) return known;
    const side = source === this.dataSource ? Side.Data : Side.Code;
    const group = line >> Group.Shift;
    this.sides.set(group, (this.sides.get(group) ?? 0) | (side << ((line & Group.Mask) * Side.Bits)));
    return side;
  }
}
