import { once } from 'node:events';
import { get } from 'node:http';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../clients/typescript/index.js';
import { Access } from '../../src/daemon/server/access.js';
import { testDaemon } from './harness.js';

const HELLO = { id: 1, hello: { protocolVersion: 1 } };

async function status(url, headers = {}) {
  const [response] = await once(get(url, { headers }), 'response');
  return response.resume().statusCode;
}

function handshake(url, headers = {}) {
  const ws = new WebSocket(url, { headers });
  return once(ws, 'open').then(
    () => (ws.terminate(), 'open'),
    (error) => /\d{3}/.exec(error.message)[0],
  );
}

describe('access', () => {
  it('asks for the token everywhere but on the front page', async () => {
    const { url } = await testDaemon();
    const { origin, search, searchParams } = new URL(url);
    expect(await status(origin)).toBe(200);
    expect(await status(`${origin}/healthz`)).toBe(200);
    expect(await status(`${origin}/metrics`)).toBe(401);
    expect(await status(`${origin}/metrics?token=wrong`)).toBe(401);
    expect(await status(`${origin}/metrics${search}`)).toBe(200);
    expect(await status(`${origin}/metrics`, { authorization: `Bearer ${searchParams.get('token')}` })).toBe(
      200,
    );
    expect(await status(`${origin}/daemon.json${search}`)).toBe(404);
    await expect(connect(origin)).rejects.toThrow('token is missing or wrong');
  });

  it.each([true, false])('refuses a foreign Origin or Host (auth: %s)', async (auth) => {
    const { url } = await testDaemon({ auth });
    expect(await handshake(url, { origin: new URL(url).origin })).toBe('open');
    expect(await handshake(url, { origin: 'http://elsewhere.test' })).toBe('403');
    expect(await handshake(url, { origin: 'http://127.0.0.1:1' })).toBe('403');
    expect(await handshake(url, { origin: 'null' })).toBe('403');
    expect(await handshake(url, { host: 'elsewhere.test' })).toBe('403');
    expect(await status(url, { host: '127.0.0.1.elsewhere.test' })).toBe(403);
  });

  it('answers to addresses and allowed names when it listens beyond loopback', () => {
    const allows = (bound, host) =>
      new Access('t', bound, ['Lab.test']).checkSite({ headers: { host } }) === null;
    expect(
      ['192.0.2.1:80', 'lab.test', '[::1]:9', 'other.test'].map((host) => allows('0.0.0.0', host)),
    ).toEqual([true, true, true, false]);
    expect(allows('127.0.0.1', '192.0.2.1')).toBe(false);
  });

  it('says how long the reason for a refused handshake is', async () => {
    const ws = new WebSocket(new URL((await testDaemon()).url).origin);
    const [, response] = await once(ws, 'unexpected-response');
    const body = Buffer.concat(await response.toArray());
    expect(body.toString()).toMatch(/^Give the token.*\n$/);
    expect(response.headers['content-length']).toBe(String(body.length));
  });

  it('limits connections', async () => {
    const { client } = await testDaemon({ limits: { connections: 1 } });
    await client();
    await expect(client()).rejects.toThrow('too many connections');
  });
});

describe('frames', () => {
  it('wants hello first, and settles on the version that both speak', async () => {
    const { ask } = await (await testDaemon()).socket();
    expect((await ask({ id: 1, list: {} })).failure.message).toContain('hello');
    expect((await ask({ id: 2, hello: {} })).failure.code).toBe('UNSUPPORTED');
    expect((await ask({ id: 3, hello: { protocolVersion: 99 } })).hello.protocolVersion).toBe(2);
    expect(await ask({ id: 4, list: {} })).toMatchObject({ id: 4, list: { runs: [] } });
    expect((await ask({ id: 5 })).failure.code).toBe('UNSUPPORTED');
  });

  it.each([
    [{ pause: { run: 'x' } }, 'no field "run"; it has: runId'],
    [{ create: { paused: 'false' } }, 'request.create.paused must be of type bool'],
    [{ step: { runId: 'x', cycles: -1 } }, 'uint64'],
    [{ upload: { data: { length: 1e9 } } }, 'bytes'],
    [{ list: {}, hello: {} }, 'only one of'],
    [{ create: { recipe: { workloads: [{ name: 'a', sha256: '../daemon.json' }] } } }, '64 lower-case'],
  ])('explains what is wrong with %j', async (request, message) => {
    const { ask } = await (await testDaemon()).socket();
    await ask(HELLO);
    expect((await ask({ id: 2, ...request })).failure).toEqual({
      code: 'INVALID',
      message: expect.stringContaining(message),
    });
  });

  it.each([
    ['malformed', '{', 1007],
    ['wrongly encoded', Buffer.from([8, 1]), 1007],
    ['oversized', 'x'.repeat(2000), 1009],
  ])('drops the sender of a %s frame, and serves on', async (_name, frame, code) => {
    const { socket, client } = await testDaemon({ limits: { frameBytes: 1000 } });
    const { ws } = await socket();
    ws.send(frame);
    expect((await once(ws, 'close'))[0]).toBe(code);
    expect(await (await client()).list()).toEqual([]);
  });
});

it('counts clients and requests in its metrics', async () => {
  const { url, client } = await testDaemon();
  await (await client()).list();
  const text = await (await fetch(url.replace('/?', '/metrics?'))).text();
  expect(text).toContain('\nfetchline_clients 1\n');
  expect(text).toContain('fetchline_requests_total{kind="list",outcome="ok"} 1');
  expect(text).toContain('fetchline_runs{state="running"} 0');
});
