// Command files import what is slow to load only inside their actions: start-up time counts for short runs.
import { Command, CommanderError } from 'commander';
import { DaemonError } from '../../clients/typescript/errors.js';
import { InputInterrupted } from '../daemon/blocking-io.js';
import { release } from '../daemon/release.js';
import { errorMessage, InputError, InvariantError } from '../kernel/errors.js';
import { addAttach } from './commands/attach.js';
import { addBounds } from './commands/bounds.js';
import { addBreak } from './commands/break.js';
import { addCancel } from './commands/cancel.js';
import { addChange } from './commands/change.js';
import { addCompare } from './commands/compare.js';
import { addDelete } from './commands/delete.js';
import { addDemo } from './commands/demo.js';
import { addEvents } from './commands/events.js';
import { addFollow } from './commands/follow.js';
import { addFork } from './commands/fork.js';
import { addInspect } from './commands/inspect.js';
import { addJournal } from './commands/journal.js';
import { addList } from './commands/list.js';
import { addPace } from './commands/pace.js';
import { addPause } from './commands/pause.js';
import { addResult } from './commands/result.js';
import { addResume } from './commands/resume.js';
import { addRewind } from './commands/rewind.js';
import { addRun } from './commands/run.js';
import { addRuns } from './commands/runs.js';
import { addSeries } from './commands/series.js';
import { addServe } from './commands/serve.js';
import { addStep } from './commands/step.js';
import { addStudy } from './commands/study.js';
import { addView } from './commands/view.js';
import { addWcet } from './commands/wcet.js';
import { addWorker } from './commands/worker.js';
import { addExamples } from './examples.js';
import { ExitStatus } from './exit-status.js';
import type { Invocation } from './invocation.js';
import { Screen } from './screen.js';

const COMMANDS = [
  addRun,
  addCompare,
  addStudy,
  addWorker,
  addBounds,
  addList,
  addWcet,
  addServe,
  addRuns,
  addAttach,
  addResult,
  addPause,
  addStep,
  addResume,
  addCancel,
  addDelete,
  addPace,
  addBreak,
  addInspect,
  addFollow,
  addEvents,
  addView,
  addSeries,
  addChange,
  addFork,
  addRewind,
  addJournal,
  addDemo,
];

/** Returns the exit status. */
export async function runCommandLine(words: string[]): Promise<number> {
  const screen = new Screen();
  const divide =
    ['run', 'wcet'].includes(words[0]) && words.includes('--') ? words.indexOf('--') : words.length;
  const invocation = {
    screen,
    words,
    guestArguments: words.slice(divide + 1),
    exitStatus: ExitStatus.Success,
  };
  try {
    await buildProgram(invocation).parseAsync(words.slice(0, divide), { from: 'user' });
    return invocation.exitStatus;
  } catch (error) {
    return explain(error, screen);
  }
}

export function buildProgram(invocation: Invocation): Command {
  const { screen } = invocation;
  const program = new Command('fetchline')
    .description('An event-driven multicore simulator for threaded RISC-V programs and ChampSim traces')
    .version(release())
    .exitOverride()
    .configureOutput({
      writeOut: (text) => screen.print('stdout', text),
      writeErr: (text) => screen.print('stderr', text),
      outputError: (text) => screen.notice(text.replace(/^error: /, '').trimEnd()),
    });
  for (const add of COMMANDS) add(program, invocation);
  [program, ...program.commands].forEach(addExamples);
  return program;
}

function explain(error: unknown, screen: Screen): ExitStatus {
  if (error instanceof CommanderError) return error.exitCode === 0 ? ExitStatus.Success : ExitStatus.BadInput;
  if (error instanceof InputInterrupted) return ExitStatus.Cancelled;
  const code = error instanceof DaemonError ? error.code : undefined;
  const message = errorMessage(error);
  if (error instanceof InvariantError || code === 'CHECK_FAILED') {
    screen.notice(`a check failed, which is a fault of the simulator and not of the workload: ${message}`);
    return ExitStatus.Failure;
  }
  if (error instanceof InputError || code !== undefined) {
    screen.notice(message);
    return code === 'INTERNAL' ? ExitStatus.Failure : ExitStatus.BadInput;
  }
  const fromTheHost = error instanceof Error && 'syscall' in error;
  screen.notice(fromTheHost ? message : `internal error: ${(error as Error | null)?.stack ?? message}`);
  return ExitStatus.Failure;
}
