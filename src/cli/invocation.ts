import type { Screen } from './screen.js';

/** What the commands of one command line share. */
export interface Invocation {
  readonly screen: Screen;
  /** The whole command line. */
  readonly words: readonly string[];
  /** Whatever followed `--`. */
  readonly guestArguments: string[];
  exitStatus: number;
}
