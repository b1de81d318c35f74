import type { InspectRequest, Table } from '../../../../clients/typescript/generated/messages.js';

export type Question = Omit<InspectRequest, 'runId' | 'target'>;

/** Something that can be inspected. */
export interface Target {
  name: string;
  /** What it shows, in words. */
  shows: string;
  /** The parts of a question that mean something to it. */
  takes?: readonly ('address' | 'set')[];
  tables(question: Question): Table[];
}
