import type { Draft, Run, ServerMessage } from '../../../clients/typescript/index.js';

/** The fields that hold a run or lead to one. */
const TOWARDS_A_RUN = ['response', 'event', 'list', 'follow', 'runs', 'run', 'state', 'end'];

/** Version 1 of the protocol has no QUEUED, and its clients take a run that is not paused for RUNNING. */
export function inVersion1(message: Draft<ServerMessage>): Draft<ServerMessage> {
  return withoutQueued(message) as Draft<ServerMessage>;
}

function withoutQueued(value: unknown): unknown {
  if (value === ('QUEUED' satisfies Run['state'])) return 'RUNNING';
  if (Array.isArray(value)) return value.map(withoutQueued);
  if (typeof value !== 'object' || value === null) return value;
  const fields: Record<string, unknown> = { ...value };
  for (const key of TOWARDS_A_RUN) if (key in fields) fields[key] = withoutQueued(fields[key]);
  return fields;
}
