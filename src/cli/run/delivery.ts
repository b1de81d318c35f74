import { appendFileSync, writeFileSync } from 'node:fs';
import { grouped, shortened } from '../../analysis/report-text.js';
import { formatReport, isTrafficRun } from '../../analysis/report.js';
import { errorMessage, InputError } from '../../kernel/errors.js';
import { withFile } from '../../kernel/file-errors.js';
import type { ExportedTrace } from '../../run/observers/trace-export.js';
import type { RunResult } from '../../run/result.js';
import { ExitStatus } from '../exit-status.js';
import { requireReplaceableFile, requireWritableFile, requireWritableFolder } from '../host-files.js';
import { type Chunks, fillAndClose, openInside } from './output-folder.js';
import type { Screen, Stream } from '../screen.js';

export const NO_CHAMPSIM_FORMAT =
  '--format champsim needs timed cores, which a functional run and a traffic run lack; leave it out';

export interface DeliveryOptions {
  json?: string;
  format?: 'fetchline' | 'champsim';
  quiet?: boolean;
  hideHeartbeat?: boolean;
  save?: string;
  outputDir?: string;
  timeline?: string;
  requests?: string;
  /** By a stream of samples. */
  stdoutIsTaken?: boolean;
}

/** An ended run, here or on a daemon. */
export interface EndedRun {
  result: RunResult;
  writtenFiles: { name: string; chunks(): Chunks }[];
  /** Null if the run did not stop where a snapshot can be taken. */
  saveSnapshot: ((path: string) => void | Promise<void>) | null;
  /** Present for a run in this process. */
  timeline?: () => Iterable<string>;
  /** Completes the log of requests, if there is one. */
  finishRequests?: () => void;
  /** Present if the run exports traces. Completes and lists them. */
  finishExport?: () => ExportedTrace[];
}

interface Format {
  text(result: RunResult): string;
  json(result: RunResult): unknown;
}

/** Hands a run's output and result to the user, as the options ask. */
export class Delivery {
  /** With `--json -`, stdout carries the JSON alone. */
  private readonly textStream: Stream;
  private readonly warned = new Set<string>();

  /** Checks the output paths at once, so that no simulation is lost to a typing slip. */
  constructor(
    readonly screen: Screen,
    private readonly options: DeliveryOptions,
  ) {
    const { json, save, outputDir, timeline, requests } = options;
    if (options.format !== undefined && options.quiet && json === undefined) {
      throw new InputError('--format has no effect with --quiet and no --json');
    }
    if (save === '-') throw new InputError('--save needs a file; a snapshot cannot go to stdout');
    if (json !== undefined && json !== '-') requireWritableFile(json);
    if (timeline === '-') throw new InputError('--timeline needs a file; a timeline cannot go to stdout');
    if (timeline !== undefined) requireWritableFile(timeline);
    if (requests === '-') throw new InputError('--requests needs a file; the log cannot go to stdout');
    if (requests !== undefined) requireWritableFile(requests);
    if (save !== undefined) requireReplaceableFile(save);
    if (outputDir !== undefined) requireWritableFolder(outputDir);
    this.textStream = json === '-' || options.stdoutIsTaken ? 'stderr' : 'stdout';
  }

  get showsBar(): boolean {
    return !this.options.quiet && !this.options.hideHeartbeat && this.screen.hasStatusLine;
  }

  /** Each text is shown once, be it before the run or with its result. */
  warn(warnings: string[]): void {
    for (const warning of warnings) {
      if (!this.warned.has(warning)) this.screen.warn(warning);
      this.warned.add(warning);
    }
  }

  guestOutput(stream: Stream, bytes: Uint8Array): void {
    this.screen.pass(stream === 'stdout' ? this.textStream : 'stderr', bytes);
  }

  /** Returns the exit status. One output that cannot be written does not cost the others. */
  async deliver(run: EndedRun): Promise<number> {
    const { screen } = this;
    const { result } = run;
    // An empty status also wipes the ^C that the terminal has echoed.
    if (result.status === 'cancelled') screen.showStatus('');
    screen.clearStatus();
    this.warn(result.warnings);
    const format = await this.formatFor(result);
    let status = result.exitCode;
    if (result.status === 'cancelled') {
      status = screen.closed.stdout ? ExitStatus.OutputClosed : ExitStatus.Cancelled;
    }
    for (const write of [
      () => this.writeJson(result, format),
      () => this.finishExport(run),
      () => run.finishRequests?.(),
      () => this.writeSnapshot(run),
      () => this.writeTimeline(run),
      ...this.fileWriters(run),
    ]) {
      try {
        await write();
      } catch (error) {
        screen.notice(errorMessage(error));
        status = ExitStatus.BadInput;
      }
    }
    if (!this.options.quiet) screen.print(this.textStream, format.text(result));
    if (result.message !== undefined) screen.notice(result.message);
    return status;
  }

  private async formatFor(result: RunResult): Promise<Format> {
    if (this.options.format !== 'champsim') return { text: formatReport, json: () => result };
    if (result.functional || isTrafficRun(result)) throw new InputError(NO_CHAMPSIM_FORMAT);
    const { champSimJson, champSimText } = await import('../../analysis/champsim-output.js');
    return { text: champSimText, json: champSimJson };
  }

  private finishExport({ finishExport }: EndedRun): void {
    const traces = finishExport?.();
    if (traces?.length === 0) this.screen.warn('no trace was written, because no instruction was measured');
    if (traces === undefined || this.options.quiet) return;
    for (const { path, instructions } of traces) {
      this.screen.notice(`wrote ${grouped(instructions)} instructions to ${path}`);
    }
  }

  private writeJson(result: RunResult, format: Format): void {
    const { json } = this.options;
    if (json === undefined) return;
    const text = `${JSON.stringify(format.json(result), null, 2)}\n`;
    if (json === '-') this.screen.print('stdout', text);
    else withFile(`write ${json}`, () => writeFileSync(json, text));
  }

  private async writeSnapshot({ saveSnapshot }: EndedRun): Promise<void> {
    const { save } = this.options;
    if (save === undefined) return;
    if (saveSnapshot !== null) await saveSnapshot(save);
    else this.screen.warn(`${save} was not written, because the run ended before its --cycles limit`);
  }

  private writeTimeline(run: EndedRun): void {
    const { timeline } = this.options;
    if (timeline === undefined) return;
    withFile(`write ${timeline}`, () => {
      writeFileSync(timeline, '');
      for (const chunk of run.timeline?.() ?? []) appendFileSync(timeline, chunk);
    });
  }

  private fileWriters({ writtenFiles }: EndedRun): (() => Promise<void>)[] {
    const { outputDir } = this.options;
    if (outputDir !== undefined) {
      return writtenFiles.map(({ name, chunks }) => () => {
        const file = withFile(`put the guest's ${name} in ${outputDir}`, () => openInside(outputDir, name));
        return fillAndClose(file, chunks());
      });
    }
    if (writtenFiles.length > 0) {
      const names = shortened(writtenFiles.map(({ name }) => name).join(', '), 60);
      this.screen.warn(`the files that the guest wrote were discarded (${names}); --output-dir keeps them`);
    }
    return [];
  }
}
