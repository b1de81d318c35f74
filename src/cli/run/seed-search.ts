import { setImmediate as nextTurn } from 'node:timers/promises';
import { grouped } from '../../analysis/report-text.js';
import { Slicer } from '../../daemon/slicer.js';
import type { GuestConsole } from '../../ports/workload.js';
import type { RunRequest } from '../../run/request.js';
import type { RunResult } from '../../run/result.js';
import { Simulation } from '../../run/simulation.js';
import type { Delivery } from './delivery.js';
import { readInputBlocking } from '../host-input.js';
import { shellWord } from '../shell-word.js';

interface Attempt {
  result: RunResult;
  output: Parameters<GuestConsole['write']>[];
}

/**
 * Runs a request with one seed after another, and delivers the first run that fails, or else the last.
 * `words` is the command line, from which the one that replays a failure is made.
 */
export async function searchSeeds(
  request: RunRequest,
  count: number,
  delivery: Delivery,
  words: readonly string[],
): Promise<number> {
  const { screen } = delivery;
  const input: Uint8Array[] = [];
  const cycles: number[] = [];
  for (let seed = request.seed; ; seed++) {
    if (delivery.showsBar) screen.showStatus(`seed ${seed}, ${cycles.length + 1} of ${count}`);
    const { result, output } = await attempt({ ...request, seed }, input);
    cycles.push(result.cycles);
    if (result.exitCode === 0 && cycles.length < count) continue;

    screen.clearStatus();
    for (const [stream, bytes] of output) delivery.guestOutput(stream, bytes);
    const status = await delivery.deliver({ result, writtenFiles: [], saveSnapshot: null });
    if (result.exitCode !== 0) {
      screen.notice(`seed ${seed} is the first that fails; replay it with: ${replayCommand(words, seed)}`);
    } else {
      cycles.sort((a, b) => a - b);
      const spread = request.functional
        ? ''
        : `; they took ${grouped(cycles[0])} to ${grouped(cycles[count - 1])} cycles`;
      screen.notice(`none of the seeds ${request.seed} to ${seed} fails${spread}`);
    }
    return status;
  }
}

/** Every attempt reads the same standard input, of which `input` holds what has been read so far. */
async function attempt(request: RunRequest, input: Uint8Array[]): Promise<Attempt> {
  const output: Attempt['output'] = [];
  let pieces = 0;
  const simulation = Simulation.start(request, {
    read: () => (input[pieces++] ??= Uint8Array.from(readInputBlocking(() => undefined))),
    write: (stream, bytes) => void output.push([stream, Uint8Array.from(bytes)]),
  });
  try {
    const slicer = new Slicer(simulation);
    for (; !simulation.finished; await nextTurn()) slicer.runSlice();
    return { result: simulation.result(), output };
  } finally {
    simulation.close();
  }
}

export function replayCommand(words: readonly string[], seed: number): string {
  const divide = words.includes('--') ? words.indexOf('--') : words.length;
  const isSeedFlag = (word = ''): boolean => /^--seeds?$/.test(word);
  const kept = words
    .slice(0, divide)
    .filter((word, index) => !isSeedFlag(word.split('=')[0]) && !isSeedFlag(words[index - 1]));
  return ['fetchline', ...kept, '--seed', String(seed), ...words.slice(divide)].map(shellWord).join(' ');
}
