import { expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { Client, SUBPROTOCOLS } from '../../clients/typescript/index.js';
import { echo, recipeFor } from './guests.js';
import { all, outputOf, testDaemon } from './harness.js';

/** Its first connection breaks just as the reply to an input arrives. */
function forgetfulClient(url) {
  let hasBroken = false;
  const reopen = () =>
    new Promise((resolve) => {
      const ws = new WebSocket(url, SUBPROTOCOLS.json);
      const listen = (listener) => {
        ws.on('close', () => listener.closed(''));
        ws.on('message', (data) => {
          if (hasBroken || !JSON.parse(data).response.done) return listener.frame(data.toString());
          hasBroken = true;
          ws.terminate();
        });
      };
      ws.on('open', () => resolve({ send: (frame) => ws.send(frame), close: () => ws.close(), listen }));
    });
  return reopen().then((transport) => Client.over(transport, 'json', { reopen, patienceMs: 10_000 }));
}

it('takes input with an offset once, however often it is sent', async () => {
  const daemon = await testDaemon();
  const client = await daemon.client();
  const { id, inputBytes } = await client.create({
    recipe: await recipeFor(client, echo()),
    keepInputOpen: true,
  });
  expect(inputBytes).toBe(0);
  const forgetful = await forgetfulClient(daemon.url);
  await forgetful.sendInput(id, Buffer.from('one '), { offset: 0 });
  forgetful.close();
  expect((await client.journal(id)).entries.map(({ command }) => command)).toEqual(['input', 'input']);

  await client.sendInput(id, Buffer.from('e two '), { offset: 2 });
  await client.sendInput(id, Buffer.from('three'));
  await expect(client.sendInput(id, Buffer.from('x'), { offset: 0 })).rejects.toThrow('other input');
  await expect(client.sendInput(id, Buffer.from('x'), { offset: 14 })).rejects.toThrow('go on from 13');
  expect((await client.get(id)).inputBytes).toBe(13);
  await client.endInput(id);
  expect(outputOf(await all(client.attach(id, { output: true })))).toBe('one two three');
});
