import { isatty } from 'node:tty';
import { printable } from '../analysis/report-text.js';
import { errorCode, writeAll } from '../daemon/blocking-io.js';

export type Stream = 'stdout' | 'stderr';

const DESCRIPTORS = { stdout: 1, stderr: 2 };
const NEWLINE = 10;
const ERASE_LINE = '\r\x1b[K';
const REDIS_CREDENTIALS = /(rediss?:\/+)\S*@/gi;
const DEFAULT_COLUMNS = 80;

/** Shares stdout and stderr among the guest, our own text and a status line, so that none garbles another. */
export class Screen {
  /** Whether the reader of a stream has gone, as `head` does. */
  readonly closed = { stdout: false, stderr: false };
  private readonly terminal = { stdout: isatty(1), stderr: isatty(2) };
  private readonly midLine = { stdout: false, stderr: false };
  private statusShown = false;

  get hasStatusLine(): boolean {
    return this.terminal.stderr && process.env.TERM !== 'dumb';
  }

  /** Writes the bytes as they are. */
  pass(stream: Stream, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.clearStatus();
    this.write(stream, bytes);
    this.midLine[stream] = bytes[bytes.length - 1] !== NEWLINE;
    if (this.terminal.stdout && this.terminal.stderr) {
      this.midLine.stdout = this.midLine.stderr = this.midLine[stream];
    }
  }

  /** Writes our own text, on a fresh line. */
  print(stream: Stream, text: string): void {
    this.pass(stream, Buffer.from(this.midLine[stream] ? `\n${text}` : text));
  }

  printLines(lines: string[]): void {
    this.print('stdout', lines.map((line) => `${line}\n`).join(''));
  }

  printJson(value: unknown): void {
    this.printLines([JSON.stringify(value, null, 2)]);
  }

  notice(message: string): void {
    // A URL in the wrong place on the command line is quoted by whatever refuses it.
    const text = message.replace(REDIS_CREDENTIALS, '$1***@');
    this.print('stderr', `fetchline: ${text.split('\n').map(printable).join('\n')}\n`);
  }

  warn(message: string): void {
    this.notice(`warning: ${message}`);
  }

  /** Stays away while the guest's line is unfinished, since that may be a prompt. */
  showStatus(text: string): void {
    if (!this.hasStatusLine || this.midLine.stderr) return;
    const columns = process.stderr.columns || DEFAULT_COLUMNS;
    this.write('stderr', Buffer.from(ERASE_LINE + text.slice(0, columns - 1)));
    this.statusShown = true;
  }

  clearStatus(): void {
    if (!this.statusShown) return;
    this.statusShown = false;
    this.write('stderr', Buffer.from(ERASE_LINE));
  }

  private write(stream: Stream, bytes: Uint8Array): void {
    if (this.closed[stream]) return;
    try {
      writeAll(DESCRIPTORS[stream], bytes);
    } catch (error) {
      this.closed[stream] = true;
      const readerLeft = errorCode(error) === 'EPIPE' || errorCode(error) === 'ECONNRESET';
      if (!readerLeft && stream === 'stdout') throw error;
    }
  }
}
