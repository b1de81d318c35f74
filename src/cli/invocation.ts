import type { Screen } from './screen.js';

/** What the commands of one command line share. */
export interface Invocation {
  readonly screen: Screen;
  /** Whatever followed `--`. */
  readonly guestArguments: string[];
  exitStatus: number;
}
