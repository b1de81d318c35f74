import { writeFileSync } from 'node:fs';
import { formatReport } from '../analysis/report.js';
import { shortened } from '../analysis/report-text.js';
import { errorMessage, InputError } from '../kernel/errors.js';
import type { RunResult } from '../run/result.js';
import { ExitStatus } from './exit-status.js';
import { requireReplaceableFile, requireWritableFile, requireWritableFolder, trying } from './host-files.js';
import { type Chunks, fillAndClose, openInside } from './output-folder.js';
import type { Screen, Stream } from './screen.js';

export interface DeliveryOptions {
  json?: string;
  quiet?: boolean;
  save?: string;
  outputDir?: string;
}

/** An ended run, here or on a daemon. */
export interface EndedRun {
  result: RunResult;
  writtenFiles: { name: string; chunks(): Chunks }[];
  /** Null if the run did not stop where a snapshot can be taken. */
  saveSnapshot: ((path: string) => void | Promise<void>) | null;
}

/** Hands a run's output and result to the user, as the options ask. */
export class Delivery {
  /** With `--json -`, stdout carries the JSON alone. */
  private readonly textStream: Stream;

  /** Checks the output paths at once, so that no simulation is lost to a typing slip. */
  constructor(
    readonly screen: Screen,
    private readonly options: DeliveryOptions,
  ) {
    const { json, save, outputDir } = options;
    if (save === '-') throw new InputError('--save needs a file; a snapshot cannot go to stdout');
    if (json !== undefined && json !== '-') requireWritableFile(json);
    if (save !== undefined) requireReplaceableFile(save);
    if (outputDir !== undefined) requireWritableFolder(outputDir);
    this.textStream = json === '-' ? 'stderr' : 'stdout';
  }

  get showsBar(): boolean {
    return !this.options.quiet && this.screen.hasStatusLine;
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
    for (const warning of result.warnings) screen.warn(warning);
    let status = result.exitCode;
    if (result.status === 'cancelled') {
      status = screen.closed.stdout ? ExitStatus.OutputClosed : ExitStatus.Cancelled;
    }
    for (const write of [
      () => this.writeJson(result),
      () => this.writeSnapshot(run),
      ...this.fileWriters(run),
    ]) {
      try {
        await write();
      } catch (error) {
        screen.notice(errorMessage(error));
        status = ExitStatus.BadInput;
      }
    }
    if (!this.options.quiet) screen.print(this.textStream, formatReport(result));
    if (result.message !== undefined) screen.notice(result.message);
    return status;
  }

  private writeJson(result: RunResult): void {
    const { json } = this.options;
    if (json === undefined) return;
    const text = `${JSON.stringify(result, null, 2)}\n`;
    if (json === '-') this.screen.print('stdout', text);
    else trying(`write ${json}`, () => writeFileSync(json, text));
  }

  private async writeSnapshot({ saveSnapshot }: EndedRun): Promise<void> {
    const { save } = this.options;
    if (save === undefined) return;
    if (saveSnapshot !== null) await saveSnapshot(save);
    else this.screen.warn(`${save} was not written, because the run ended before its --cycles limit`);
  }

  private fileWriters({ writtenFiles }: EndedRun): (() => Promise<void>)[] {
    const { outputDir } = this.options;
    if (outputDir !== undefined) {
      return writtenFiles.map(({ name, chunks }) => () => {
        const file = trying(`put the guest's ${name} in ${outputDir}`, () => openInside(outputDir, name));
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
