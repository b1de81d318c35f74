import { readFile } from 'node:fs/promises';
import type { Observable } from 'rxjs';
import { DaemonError } from '../../../clients/typescript/errors.js';
import type { Draft, Request, Response, ViewRequest } from '../../../clients/typescript/index.js';
import { VIEW_NAMES } from '../../run/live/views.js';
import { count, requireState, requireValid } from '../failures.js';
import * as controls from '../runs/run-controls.js';
import type { RunDriver } from '../runs/run-driver.js';
import type { Supervisor } from '../runs/supervisor.js';
import { readRange, unlessMissing } from '../store/files.js';
import { addToJournal, readJournal } from '../store/journal.js';
import { readOrigin } from '../store/run-record.js';
import { readSeries } from './series.js';
import type { Services } from './services.js';

/** Answers the requests that are about runs. `closed` tells when their connection has gone. */
export async function answerRunRequest(
  request: Request,
  services: Services,
  closed: Observable<null>,
): Promise<Draft<Response>> {
  const { supervisor, limits } = services;
  const journal = (runId: string, fields: object): Draft<Response> => {
    const run = supervisor.find(runId);
    const argumentsJson = JSON.stringify(fields);
    addToJournal(run.folder, {
      atMs: Date.now(),
      cycle: run.cycle,
      command: request.kind ?? '',
      argumentsJson,
    });
    return { run: run.info };
  };
  const steer = async (
    { runId, ...fields }: { runId: string },
    command: (driver: RunDriver) => Promise<unknown>,
  ): Promise<Draft<Response>> => {
    await command(supervisor.driver(runId));
    return journal(runId, fields);
  };

  switch (request.kind) {
    case 'create':
      return { run: await supervisor.create(request.create) };
    case 'validate':
      await supervisor.validate(request.validate);
      return { done: {} };
    case 'fork':
      return journal((await supervisor.fork(request.fork)).id, request.fork);
    case 'delete':
      await supervisor.delete(request.delete.runId, request.delete.force);
      return { done: {} };
    case 'list': {
      const runs = supervisor.list();
      return { list: { runs: runs.slice(-request.list.limit), total: runs.length } };
    }
    case 'get':
      return { run: supervisor.find(request.get.runId).info };

    case 'pause':
      return steer(request.pause, (driver) => driver.pause());
    case 'resume':
      return steer(request.resume, controls.resume);
    case 'step':
      return steer(request.step, (driver) => controls.step(driver, request.step));
    case 'pace':
      return steer(request.pace, (driver) => controls.pace(driver, request.pace.cyclesPerSecond));
    case 'change':
      return steer(request.change, (driver) => controls.change(driver, request.change.settings));
    case 'setBreakpoint':
      return steer(request.setBreakpoint, (driver) =>
        controls.setBreakpoint(driver, request.setBreakpoint.breakpoint, limits),
      );
    case 'clearBreakpoint':
      return steer(request.clearBreakpoint, (driver) =>
        controls.clearBreakpoint(driver, request.clearBreakpoint.id),
      );
    case 'rewind':
      requireState(
        !supervisor.find(request.rewind.runId).ended,
        `run ${request.rewind.runId} has ended, and keeps its result; fork it at that cycle instead`,
      );
      return steer(request.rewind, (driver) => controls.rewind(driver, request.rewind));
    case 'cancel':
      return steer(request.cancel, (driver) => {
        driver.cancel();
        return supervisor.ended(request.cancel.runId);
      });
    case 'follow': {
      const { runId, ...fields } = request.follow;
      const followed = await controls.follow(supervisor.driver(runId), request.follow);
      return { follow: { ...journal(runId, fields), ...followed } };
    }
    case 'input': {
      const { runId, data, end } = request.input;
      await steer({ runId, ...{ bytes: data.length, end } }, (driver) =>
        driver.input.add(request.input).finally(() => driver.wake()),
      );
      return { done: {} };
    }
    case 'save':
      await steer(request.save, controls.save);
      return { done: {} };
    case 'result':
      if (request.result.wait) await supervisor.ended(request.result.runId, closed);
      return { result: supervisor.find(request.result.runId).result() };
    default:
      return answerQuestion(request, services);
  }
}

/** The other requests that only read. */
async function answerQuestion(request: Request, services: Services): Promise<Draft<Response>> {
  const { supervisor, limits } = services;
  switch (request.kind) {
    case 'download': {
      const path = supervisor.find(request.download.runId).downloadPath(request.download);
      const offset = count('offset', request.download.offset, 0);
      return { download: readRange(path, offset, limits.downloadChunkBytes) };
    }
    case 'journal': {
      const { folder, record } = supervisor.find(request.journal.runId);
      const createJson = record.replayable ? JSON.stringify(readOrigin(folder).create) : '';
      return { journal: { entries: readJournal(folder), createJson } };
    }
    case 'inspect': {
      const { runId } = request.inspect;
      const driver = supervisor.driverIfLive(runId);
      requireState(
        driver !== undefined,
        `run ${runId} has ended; inspect a paused fork of it at the cycle in question`,
      );
      return driver.errand(async (worker) => ({
        inspect: { cycle: driver.run.cycle, tables: await worker.call('inspect', request.inspect) },
      }));
    }
    case 'view':
      return { document: { json: await readView(supervisor, request.view) } };
    case 'series':
      return { series: await readSeries(supervisor.find(request.series.runId), request.series) };
    case 'catalogue':
      return { document: { json: await services.catalogue() } };
    default:
      throw new DaemonError(
        'UNSUPPORTED',
        `Fetchline ${services.release} does not know this kind of request`,
      );
  }
}

async function readView(supervisor: Supervisor, { runId, name }: ViewRequest): Promise<string> {
  const run = supervisor.find(runId);
  const names: readonly string[] = VIEW_NAMES;
  requireValid(names.includes(name), `there is no such view; use one of: ${names.join(', ')}`);
  try {
    if (!run.ended) return await supervisor.driver(runId).errand((worker) => worker.call('view', name));
  } catch (error) {
    if (!run.ended) throw error;
  }
  if (run.info.failure !== null) throw DaemonError.from(run.info.failure);
  const json = await unlessMissing(readFile(run.folder.view(name), 'utf8'));
  if (json !== undefined) return json;
  throw new DaemonError('NOT_FOUND', `run ${runId} was stored by a release without this view; run it again`);
}
