import { describe, expect, it } from 'vitest';
import { captureState } from '../../src/kernel/state-capture.js';
import { restoreState } from '../../src/kernel/state-restore.js';
import { Message, VirtualNetwork } from '../../src/ports/message.js';
import { Traffic } from './traffic.js';

describe.each([
  { kind: 'crossbar' },
  { kind: 'mesh' },
  { kind: 'mesh', buffers: 1, jitter: 20 },
  { kind: 'mesh', buffers: 3, routerLatency: 0, creditLatency: 0, localLatency: 0 },
] as const)('%o', (settings) => {
  it.each([1, 2, 7, 64, 256])('delivers every message once among %i tiles', (tiles) => {
    const traffic = new Traffic(settings, tiles, 1);
    traffic.sendRandom(3000, 200);
    traffic.finish();
    const latencies = traffic.deliveries.map(({ at, sentAt }) => at - sentAt);
    expect(latencies).toHaveLength(3000);
    expect(Math.min(...latencies)).toBeGreaterThanOrEqual(1);
    expect(traffic.stats['interconnect.totalLatency']).toBe(latencies.reduce((sum, each) => sum + each));
  });

  it('carries forwards and responses past an endpoint that withholds its request slots', () => {
    const [free, blocked] = [new Traffic(settings, 16, 2), new Traffic(settings, 16, 2)];
    const count = ({ deliveries }: Traffic) =>
      deliveries.filter((each) => each.network !== VirtualNetwork.Request).length;
    blocked.withholds.add(5);
    for (const traffic of [free, blocked]) {
      traffic.sendRandom(3000, 500);
      traffic.finish();
    }
    expect(count(blocked)).toBe(count(free));
    const taken = blocked.deliveries.filter(
      (each) => each.network === VirtualNetwork.Request && each.destination === 5,
    );
    expect(taken).toHaveLength(2);

    blocked.withholds.clear();
    blocked.network.releaseRequest(5);
    blocked.finish();
    expect(blocked.deliveries).toHaveLength(3000);
  });

  it("serves a second endpoint of a tile, and leaves the sender's fields intact", () => {
    const { context, network } = new Traffic(settings, 4);
    const received: Message[] = [];
    const destination = network.attach(
      context.bus.addPort('bank', (message) => received.push(message)),
      3,
      1,
    );
    const fields = { source: 0, destination, bytes: 72, line: 2 ** 33, tag: 4, acks: 2, requester: 1 };
    const message = Object.assign(new Message(), fields);
    network.send(message, 3);
    context.bus.runUntil(1000);
    expect(received[0]).toBe(message);
    expect(message).toMatchObject(fields);
  });

  it('goes on from a snapshot in mid-run as if nothing had happened', () => {
    const [straight, resumed] = [new Traffic(settings, 16, 1), new Traffic(settings, 16, 1)];
    straight.sendRandom(2000, 200);
    straight.context.bus.runUntil(100);
    restoreState(resumed, structuredClone(captureState(straight)), resumed.context.factories);
    for (const traffic of [straight, resumed]) {
      traffic.sendRandom(200, 50);
      traffic.finish();
    }
    expect(resumed.deliveries).toEqual(straight.deliveries);
    expect(resumed.stats).toEqual(straight.stats);
  });
});

describe.each(['mesh', 'crossbar'] as const)('a %s', (kind) => {
  it('joins the endpoints of one tile directly', () => {
    const traffic = new Traffic({ kind, localLatency: 2 }, 4);
    traffic.send(1, 1, 72, VirtualNetwork.Response, 3);
    traffic.finish();
    expect(traffic.deliveries[0].at).toBe(5);
  });

  it('reorders the messages of one pair by up to its jitter', () => {
    const traffic = new Traffic({ kind, jitter: 30 }, 2);
    for (let i = 0; i < 200; i++) traffic.send(0, 1, 8, VirtualNetwork.Response, 10 * i);
    traffic.finish();
    const order = traffic.deliveries.map(({ sentAt }) => sentAt);
    const latencies = traffic.deliveries.map(({ at, sentAt }) => at - sentAt);
    expect(order).not.toEqual(order.toSorted((a, b) => a - b));
    expect(Math.max(...latencies) - Math.min(...latencies)).toBeLessThanOrEqual(32);
  });
});
