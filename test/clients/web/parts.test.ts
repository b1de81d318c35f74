import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import * as codec from '../../../clients/typescript/codec.js';
import { toCsv } from '../../../clients/web/core/csv.js';
import { compact, parseCount } from '../../../clients/web/core/format.js';
import * as jsonCodec from '../../../clients/web/core/json-codec.js';
import { commandLineOf, FIRST_LAUNCH } from '../../../clients/web/runs/launch.js';
import { CHARTS, Samples } from '../../../clients/web/views/charts.js';
import { resample } from '../../../clients/web/views/rates.js';
import { testDaemon } from '../../daemon/harness.js';

describe("the page's codec", () => {
  const bytes = Uint8Array.from({ length: 20_000 }, (_, at) => at * 7);
  // The page has no use for the names that protobufjs gives to optional fields.
  const plain = (message) =>
    JSON.parse(
      JSON.stringify(message, function (key, value) {
        if (key.startsWith('_')) return undefined;
        if (this[key] instanceof Uint8Array) return [...this[key]];
        return typeof value === 'number' ? `number ${value}` : value;
      }),
    );

  it.each([
    { response: { id: 1, done: {} } },
    { response: { id: 2, failure: { code: 'INVALID', message: 'no' } } },
    {
      response: {
        run: { state: 'PAUSED', breakpoints: [{ cycle: 0 }, { statistic: { value: 1.5 }, core: 0 }] },
      },
    },
    { response: { series: { cycles: [2 ** 50], columns: [{ name: 'a', values: [NaN, -Infinity, 3] }] } } },
    { event: { sample: { progress: { cycle: 2 ** 40 }, statistics: { 'a.b': 1, c: Infinity } } } },
    { event: { subscription: 3, output: { stream: 'STDERR', data: bytes } } },
  ])('reads message %# as protobufjs reads its binary form', (message) => {
    const binary = codec.decodeServerMessage(codec.encodeServerMessage(message, 'protobuf'));
    expect(plain(jsonCodec.decodeServerMessage(codec.encodeServerMessage(message, 'json')))).toEqual(
      plain(binary),
    );
  });

  it.each([
    { upload: { data: bytes, size: 2 ** 33 } },
    { create: { recipe: { seed: 0, warmup: undefined } } },
  ])('writes request %# so that the daemon reads the same', (request) => {
    const binary = codec.decodeRequest(codec.encodeRequest(request, 'protobuf'));
    expect(plain(codec.decodeRequest(jsonCodec.encodeRequest(request)))).toEqual(plain(binary));
  });
});

describe('charts over time', () => {
  const linesOf = (title, columns) => {
    const reply = {
      cycles: [100, 200, 300, 500],
      phases: ['warm-up', 'warm-up', 'measuring', 'measuring'],
      columns: Object.entries(columns).map(([name, values]) => ({ name, values })),
    };
    const chart = CHARTS.find((each) => each.title === title);
    return Object.fromEntries(
      chart.lines(new Samples(reply, { clockMHz: 2000, lineSize: 64 }, Object.keys(columns))),
    );
  };

  it('leave a gap where the statistics start again', () => {
    expect(linesOf('IPC of each core', { 'core0.instructions': [50, 250, 10, 110] })).toEqual({
      core0: [null, 2, null, 0.5],
    });
  });

  it('give bandwidth in GB/s', () => {
    // 25 lines of 64 bytes in 100 cycles of half a nanosecond.
    expect(linesOf('Memory bandwidth', { 'dram.reads': [0, 25, 0, 25] })).toEqual({
      reads: [null, 32, null, 16],
    });
  });

  it('weigh throttle levels by the time at each', () => {
    const columns = {
      'l2.throttle.core0.level1.cycles': [0, 75, 0, 0],
      'l2.throttle.core0.level5.cycles': [0, 25, 0, 200],
    };
    expect(linesOf('Throttle levels', columns)).toEqual({ 'l2 core0': [null, 2, null, 5] });
  });

  it("read one run's steps at another's cycles, and end with it", () => {
    expect(resample([10, 20, 30], [null, 1, 2], [5, 10, 15, 20, 21, 30, 31])).toEqual([
      null,
      null,
      1,
      1,
      2,
      2,
      null,
    ]);
  });

  it('label neighbouring ticks apart', () => {
    expect([1_250_000, 1_250_020].map((cycle) => compact(cycle, 20))).toEqual(['1.25M', '1.25002M']);
  });
});

it('reads counts as people type them, and refuses the rest', () => {
  expect(['500k', ' 4.1M', '12,000', '1b'].map((text) => parseCount('N', text))).toEqual([
    5e5, 4.1e6, 12e3, 1e9,
  ]);
  for (const text of ['', '-1', '1.5', '1,5k', 'many', '9999999999B'])
    expect(() => parseCount('N', text)).toThrow('N must be');
});

it('keeps text from becoming a formula or a further cell in CSV', () => {
  expect(toCsv([['=1+1', 'a,"b"', '-3', -3, NaN, null]])).toBe(`'=1+1,"a,""b""",-3,-3,,\r\n`);
});

it('quotes a command line so that a shell passes each word as it is', () => {
  const uploads = [{ name: "it's a $file" }];
  const line = commandLineOf({ ...FIRST_LAUNCH, source: 'upload', uploads, guestArguments: '"two words" *' });
  const words = execFileSync('sh', ['-c', line.replace('fetchline run', "printf '%s\\n'")], {
    encoding: 'utf8',
  });
  expect(words).toBe("it's a $file\n--\ntwo words\n*\n");
});

it('serves the listed files alone, without a token and under a strict policy', async () => {
  const { origin } = new URL((await testDaemon()).url);
  for (const path of ['/', '/dashboard.js', '/dashboard.css', '/icon.svg']) {
    const { status, headers } = await fetch(origin + path);
    expect(status).toBe(200);
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; (?!.*(unsafe|http|\*))/);
    expect(headers.get('referrer-policy')).toBe('no-referrer');
  }
  for (const path of ['/index.html', '/cli.js', '/..%2fcli.js'])
    expect((await fetch(origin + path)).status).toBe(404);
});
