import { InputError } from '../kernel/errors.js';
import type { RunRequest } from './request.js';
import { isLoadFile, kindOf, type WorkloadKind } from './workloads/workload-kind.js';

/** Refuses a request with a part that could not take effect. Returns the kind of each workload. */
export function checkRequest(request: RunRequest): WorkloadKind[] {
  const { workloads, machine, guestArguments, environment, files, instructions, cycles } = request;
  const kinds = workloads.map(kindOf);
  refuseIf(kinds.length === 0, 'a run needs at least one workload');
  if (kinds.includes('traffic')) {
    checkTraffic(request);
    return kinds;
  }
  refuseIf(
    request.functional && cycles !== null,
    'a functional run has no cycles to limit; limit its instructions instead',
  );
  refuseIf(
    kinds.length > machine.cores,
    `a mix of ${kinds.length} workloads needs a core for each, but the machine has ${machine.cores}; ` +
      `add --set cores=${kinds.length}`,
  );
  refuseIf(
    guestArguments.length + environment.length + files.length > 0 && !kinds.includes('program'),
    `a ${kinds[0]} takes no guest arguments, --env or --file; leave them out`,
  );
  workloads.forEach(({ name, guestArguments: own = [] }, index) =>
    refuseIf(
      own.length > 0 && kinds[index] !== 'program',
      `${name} is a ${kinds[index]}, and takes no guest arguments`,
    ),
  );
  for (const option of ['cloudsuite', 'wrap'] as const) {
    refuseIf(request[option] && !kinds.includes('trace'), `--${option} is for traces; leave it out`);
  }
  refuseIf(
    request.wrap && instructions === null && cycles === null,
    'a trace that wraps never ends; limit the run with --instructions or --cycles',
  );
  return kinds;
}

function checkTraffic(request: RunRequest): void {
  const isLoad = request.workloads.some(isLoadFile);
  const subject = isLoad ? 'a load' : 'a traffic generator';
  refuseIf(
    request.workloads.length > 1,
    isLoad
      ? 'a load cannot be part of a mix; for generators beside programs, set interconnect.neighbours'
      : 'a traffic generator takes every tile, so it cannot be part of a mix',
  );
  refuseIf(isLoad && request.guestArguments.length > 0, 'a load takes no guest arguments; use --param');
  refuseIf(
    request.warmup > 0 || request.instructions !== null || Boolean(request.fastForward),
    `${subject} has no instructions to count; ` +
      (isLoad ? 'limit its requests, or the run with --cycles' : 'use --param warmup=N and --param cycles=N'),
  );
  const given = {
    functional: request.functional,
    cloudsuite: request.cloudsuite,
    wrap: request.wrap,
    env: request.environment.length > 0,
    file: request.files.length > 0,
  };
  for (const [option, isGiven] of Object.entries(given)) {
    refuseIf(isGiven, `--${option} has no effect on ${subject}; leave it out`);
  }
}

function refuseIf(condition: boolean | undefined, message: string): void {
  if (condition) throw new InputError(message);
}
