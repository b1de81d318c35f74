import type { Command } from 'commander';
import { lastValueFrom, takeWhile, tap } from 'rxjs';
import type { BusEvents, Event } from '../../../clients/typescript/index.js';
import { grouped } from '../../analysis/report-text.js';
import { InputError } from '../../kernel/errors.js';
import {
  addFilterOptions,
  EVENT_TITLES,
  eventLine,
  filterOf,
  type FilterOptions,
} from '../live/bus-events.js';
import { type DaemonOptions, withLastingDaemon } from '../live/daemon-access.js';
import { ExitStatus } from '../exit-status.js';
import type { Invocation } from '../invocation.js';
import { countFrom, reconnectOption } from '../option-values.js';
import { runCommand, type RunCommandOptions } from '../live/run-command.js';
import { describeRun } from '../live/run-description.js';
import type { Screen } from '../screen.js';

type EventsOptions = RunCommandOptions & DaemonOptions & FilterOptions & { count?: number };

export function addEvents(program: Command, invocation: Invocation): void {
  const { screen } = invocation;
  const command = runCommand(program, 'events', "show a run's bus events from now on", 'print JSON Lines');
  addFilterOptions(command, 'only events on behalf of this core')
    .option('--count <n>', 'stop after so many', countFrom(1))
    .addOption(reconnectOption())
    .action(async (runId: string, options: EventsOptions) => {
      const printer = new EventPrinter(screen, options);
      await withLastingDaemon(options, screen, async (client) => {
        const run = await client.get(runId);
        if (run.state === 'FINISHED' || run.state === 'ABORTED')
          throw new InputError(`run ${runId} has ended, and events are not kept; watch a paused fork of it`);
        if (run.state !== 'RUNNING') screen.notice(`${describeRun(run)}; events come when it moves`);
        const printed = client.attach(runId, { events: filterOf(options) }).pipe(
          tap((event) => printer.print(event)),
          takeWhile(() => printer.wantsMore, true),
        );
        await lastValueFrom(printed);
      });
      if (screen.closed.stdout) invocation.exitStatus = ExitStatus.OutputClosed;
    });
}

class EventPrinter {
  private left: number;
  private hasTitles = false;

  constructor(
    private readonly screen: Screen,
    private readonly options: EventsOptions,
  ) {
    this.left = options.count ?? Infinity;
  }

  get wantsMore(): boolean {
    return this.left > 0 && !this.screen.closed.stdout;
  }

  print(event: Event): void {
    if (event.kind === 'busEvents') this.printBatch(event.busEvents);
    else if (event.kind === 'gap') this.tell({ gap: event.gap.reason }, event.gap.reason);
    else if (event.kind === 'rewound') {
      const { cycle } = event.rewound;
      this.tell({ rewound: cycle }, `rewound to cycle ${grouped(cycle)}`);
    }
  }

  private printBatch({ events, dropped }: BusEvents): void {
    const { screen, options } = this;
    if (!options.json && !this.hasTitles) screen.printLines([EVENT_TITLES]);
    this.hasTitles = true;
    if (dropped > 0)
      this.tell({ dropped }, `${grouped(dropped)} left out; narrow the filter, or pace the run`);
    const shown = events.slice(0, this.left);
    this.left -= shown.length;
    screen.printLines(shown.map((event) => (options.json ? JSON.stringify(event) : eventLine(event))));
  }

  /** Among the events, since its place matters. */
  private tell(json: object, text: string): void {
    this.screen.printLines([this.options.json ? JSON.stringify(json) : `(${text})`]);
  }
}
