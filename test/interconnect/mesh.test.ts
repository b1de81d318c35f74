import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { VirtualNetwork } from '../../src/ports/message.js';
import { offerTraffic } from '../support/traffic.js';
import { Traffic } from './traffic.js';

describe("an 8x8 mesh with BookSim's settings", () => {
  const machine = packagePath('scenarios/machines/booksim-mesh.yaml');
  const offer = (pattern, rate, cycles) =>
    offerTraffic(pattern, { machine, param: { rate, cycles, warmup: cycles / 4 } });

  it.each([
    [20, 46],
    [1, 27],
  ])('takes 4 x routers + 2 + (flits - 1) cycles at zero load: %i flits', (flits, mean) => {
    const mesh = new Traffic({ ...resolveMachine({ machine }).interconnect, linkBytes: 1 }, 64);
    for (let pair = 0; pair < 64 * 64; pair++) {
      mesh.send(pair >> 6, pair & 63, flits);
      mesh.finish();
    }
    const routers = (a: number, b: number) => Math.abs((a & 7) - (b & 7)) + Math.abs((a >> 3) - (b >> 3)) + 1;
    expect(mesh.deliveries.map(({ at, sentAt }) => at - sentAt)).toEqual(
      mesh.deliveries.map(({ source, destination }) => 4 * routers(source, destination) + 2 + flits - 1),
    );
    expect(mesh.stats).toEqual({
      'interconnect.messages': 4096,
      'interconnect.flits': 4096 * flits,
      'interconnect.totalLatency': 4096 * mean,
      'interconnect.hops': 4096 * 5.25,
      'interconnect.stallCycles': 0,
    });
  });

  it.each([
    ['uniform', 0.16],
    ['uniform', 0.32],
    ['transpose', 0.12],
  ] as const)('accepts all of %s traffic at %f', (pattern, load) => {
    const { offered, accepted, latency } = offer(pattern, load, 20_000);
    expect(accepted / offered).toBeCloseTo(1, 2);
    expect(latency).toBeLessThan(150);
  });

  it('saturates under the bisection bound with uniform traffic', () => {
    const { accepted } = offer('uniform', 0.7, 10_000);
    expect(accepted).toBeGreaterThan(0.35);
    expect(accepted).toBeLessThan(0.5);
  });

  it('saturates at 1/7 with transpose traffic, as seven flows share a link', () => {
    const { flow, latency } = offer('transpose', 0.16, 40_000);
    const shared = [1, 2, 3, 4, 5, 6, 7].reduce((sum, tile) => sum + flow[tile][8 * tile], 0);
    expect(shared).toBeGreaterThan(0.98);
    expect(shared).toBeLessThan(1.001);
    expect(latency).toBeGreaterThan(300);
  });
});

describe('a mesh', () => {
  it('routes along the row first', () => {
    const stalls = (source: number, destination: number) => {
      const mesh = new Traffic({}, 9);
      mesh.send(0, 4, 640);
      mesh.send(source, destination, 8, VirtualNetwork.Response, 5);
      mesh.finish();
      return mesh.stats['interconnect.stallCycles'];
    };
    expect(stalls(1, 7)).toBeGreaterThan(0);
    expect(stalls(3, 5)).toBe(0);
  });

  it('sends one packet for each credit round trip when it has one buffer', () => {
    const mesh = new Traffic({ buffers: 1, creditLatency: 5 }, 4);
    for (let i = 0; i < 3; i++) mesh.send(0, 3);
    mesh.finish();
    const [first, second, third] = mesh.deliveries.map(({ at }) => at);
    const roundTrip = 1 + 2 + 1 + 5;
    expect([second - first, third - second]).toEqual([roundTrip, roundTrip]);
  });

  it('backs refused requests up into the links that others need', () => {
    const mesh = new Traffic({ buffers: 1, columns: 4 }, 4, 1);
    mesh.withholds.add(3);
    for (let i = 0; i < 3; i++) mesh.send(0, 3, 8, VirtualNetwork.Request);
    mesh.finish();
    mesh.send(1, 2, 8, VirtualNetwork.Request);
    mesh.finish();
    expect(mesh.deliveries).toHaveLength(1);
    mesh.network.releaseRequest(3);
    mesh.finish();
    expect(mesh.deliveries.map(({ destination }) => destination).sort()).toEqual([2, 3, 3]);
  });

  it('shares a link evenly between virtual networks, and between the inputs of a router', () => {
    const mesh = new Traffic({}, 9);
    for (let i = 0; i < 300; i++) {
      mesh.send(1, 4, 72, VirtualNetwork.Request);
      mesh.send(3, 4, 72, VirtualNetwork.Response);
      mesh.send(5, 4, 72, VirtualNetwork.Response);
    }
    mesh.finish();
    const share = (tile: number) =>
      mesh.deliveries.slice(0, 400).filter(({ source }) => source === tile).length;
    expect(share(1) / 400).toBeCloseTo(0.5, 1);
    expect(Math.abs(share(3) - share(5))).toBeLessThanOrEqual(4);
  });

  it('refuses a shape that cannot be', () => {
    expect(() => new Traffic({ columns: 8 }, 4)).toThrow(InputError);
    expect(() => new Traffic({}, 257)).toThrow(InputError);
  });
});
