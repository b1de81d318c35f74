// Random commands and kills, none of which may change what a run comes to. For a test and a benchmark.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { lastValueFrom, reduce } from 'rxjs';
import { connect } from '../../clients/typescript/index.js';
import { Random } from '../../src/kernel/random.js';
import { recipeFor, talker } from './guests.js';
import { childrenOf, killIfAlive, type ServedDaemon, statusOf } from './served.js';

export type Victim = 'daemon' | 'process' | 'nobody';

const ORPHAN_PATIENCE_MS = 30_000;
const MOST_LIVE_RUNS = 3;
/** Commands race with each other and with kills, so these answers are right. */
const FAIR_REFUSALS =
  /has (already )?ended|must be paused|only come to cycle|already at cycle|rewound|lost the connection|killed by SIGKILL/;

/** What a client holds that follows the run from its start, through rewinds and reconnections. */
function follow(client, id: string) {
  const keep = ({ output, cycles }, event) => {
    if (event.kind === 'output') output = Buffer.concat([output, event.output.data]);
    if (event.kind === 'sample') cycles.push(event.sample.progress.cycle);
    if (event.kind !== 'rewound') return { output, cycles };
    const { outputOffset, cycle } = event.rewound;
    return { output: output.subarray(0, outputOffset), cycles: cycles.filter((each) => each <= cycle) };
  };
  const events = client.attach(id, { output: true, recorded: true });
  return lastValueFrom(events.pipe(reduce(keep, { output: Buffer.alloc(0), cycles: [] })));
}

function commandsFor(client, { id, progress }, random: Random, stride: number) {
  const paused = (next) => () => client.pause(id).then(next);
  const past = () => random.below(progress.cycle + 1);
  return {
    steer: [
      () => client.resume(id),
      () => client.resume(id),
      () => client.pause(id),
      paused(() => client.step(id, 1 + random.below(stride))),
      paused(() => client.step(id, { instructions: 1 + random.below(stride / 10) })),
      paused(() => client.follow(id)),
      paused(() => client.save(id)),
      () => client.rewind(id, Math.max(past(), past())),
      () => client.pace(id, random.below(2) * stride),
      () => client.setBreakpoint(id, { cycle: progress.cycle + random.below(4 * stride) }),
      () => client.clearBreakpoint(id),
      () => client.inspect(id, { target: 'core0.l1d' }),
      () => client.view(id, 'topology'),
    ],
    fork: [() => client.fork(id), () => client.fork(id, { cycle: past(), paused: random.below(2) === 0 })],
  };
}

async function killDaemon(daemon: ServedDaemon) {
  const processes = childrenOf(daemon.pid);
  await daemon.stop('SIGKILL');
  await daemon.start();
  const deadline = Date.now() + ORPHAN_PATIENCE_MS;
  while (processes.some(statusOf) && Date.now() < deadline) await sleep(20);
  assert.deepEqual(processes.filter(statusOf), [], 'processes outlived their daemon');
}

async function killProcess(daemon: ServedDaemon, random: Random) {
  const processes = childrenOf(daemon.pid);
  if (processes.length > 0) killIfAlive(processes[random.below(processes.length)]);
  return processes.length > 0;
}

/** Each victim is killed up to `gapMs` after a burst of commands. Throws at any loss or difference. */
export async function upheaval(daemon: ServedDaemon, victims: Victim[], { seed, rounds, gapMs }) {
  const random = new Random(seed, 'upheaval');
  const client = await connect(daemon.url, { reconnect: true });
  const create = { recipe: await recipeFor(client, talker(rounds)), sampleCycles: 20_000 };
  const straight = await client.create(create);
  const expected = await follow(client, straight.id);
  const { result } = await client.result(straight.id);
  assert.equal(expected.output.length, 8 * rounds);

  const acknowledged = new Map<string, Promise<unknown>>();
  const underWay: Promise<unknown>[] = [];
  const surprises: string[] = [];
  const send = (command, makesRun = false) => {
    const note = (run) => makesRun && acknowledged.set(run.id, follow(client, run.id));
    const judge = ({ message }) => FAIR_REFUSALS.test(message) || surprises.push(message);
    underWay.push(command().then(note, judge));
  };
  const liveRuns = async () => (await client.list()).filter(({ endedAtMs }) => endedAtMs === 0);
  const letLoose = ({ id }) =>
    send(() => Promise.all([client.clearBreakpoint(id), client.pace(id, 0), client.resume(id)]));
  const pick = (list) => list[random.below(list.length)];

  for (const waiting = [...victims]; waiting.length > 0;) {
    const live = await liveRuns();
    if (live.length < 2) send(() => client.create(create), true);
    for (let left = live.length === 0 ? 0 : 1 + random.below(4); left > 0; left--) {
      const { steer, fork } = commandsFor(client, pick(live), random, Math.ceil(result.cycles / 8));
      const forks = live.length < MOST_LIVE_RUNS && random.below(5) === 0;
      send(pick(forks ? fork : steer), forks);
      await sleep(random.below(30));
    }
    // Most commands leave a run paused, where a kill can do the least harm.
    if (live.length > 0) letLoose(pick(live));
    await sleep(random.below(gapMs));
    if (waiting[0] === 'daemon') await killDaemon(daemon);
    if (waiting[0] !== 'process' || (await killProcess(daemon, random))) waiting.shift();
  }

  await Promise.all(underWay);
  (await liveRuns()).forEach(letLoose);
  await Promise.all(underWay);
  assert.deepEqual(surprises, []);
  const ids = (await client.list()).map(({ id }) => id);
  for (const id of acknowledged.keys())
    assert.ok(ids.includes(id), `run ${id} was acknowledged, and is lost`);
  for (const id of ids) {
    assert.equal((await client.result(id)).result.digest, result.digest, `the digest of run ${id}`);
    assert.deepEqual(await follow(client, id), expected, `the stored output and samples of run ${id}`);
    if (acknowledged.has(id)) assert.deepEqual(await acknowledged.get(id), expected, `as run ${id} was seen`);
  }
  client.close();
  return { runs: ids.length - 1, acknowledged: acknowledged.size, commands: underWay.length };
}
