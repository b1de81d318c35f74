import { describe, expect, it } from 'vitest';
import { Message, MessageKind, Supplier } from '../../src/ports/message.js';
import { Rig } from './rig.js';

it('a fixed memory answers after its latency, no faster than its interval', () => {
  const rig = new Rig({ kind: 'fixed', latency: 100, interval: 10 });
  rig.read(1);
  rig.write(2);
  rig.read(3);
  rig.finish();
  expect(rig.replies).toEqual([
    { line: 1, at: 100 },
    { line: 3, at: 120 },
  ]);
  expect(rig.stats).toMatchObject({ 'dram.reads': 2, 'dram.writes': 1, 'dram.totalReadLatency': 220 });
});

describe.each(['fixed', 'dram'] as const)('a %s memory', (kind) => {
  it("returns a read to the client that sent it, with the sender's fields intact", () => {
    const { context, memory, replies } = new Rig({ kind });
    const received: Message[] = [];
    const source = memory.attach(context.bus.addPort('second', (reply) => received.push(reply)));
    const fields = { source, line: 2 ** 26 + 1, tag: 7, core: 3, pc: 0x1234, version: 9, destination: 5 };
    const read = Object.assign(new Message(), fields, { kind: MessageKind.MemoryRead });
    context.bus.post(memory.port, read, 0);
    context.bus.runUntil(10_000);
    expect(received[0]).toBe(read);
    expect(read).toMatchObject({ ...fields, kind: MessageKind.MemoryData, supplier: Supplier.Memory });
    expect(replies).toEqual([]);
  });
});
