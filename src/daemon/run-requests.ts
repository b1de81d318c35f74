import { DaemonError } from '../../clients/typescript/errors.js';
import type { Draft, Request, Response } from '../../clients/typescript/index.js';
import { readRange } from './files.js';
import { count } from './run-plan.js';
import type { Services } from './services.js';

/** Answers the requests that are about runs, and so need nothing from their connection. */
export async function answerRunRequest(request: Request, services: Services): Promise<Draft<Response>> {
  const { supervisor, limits } = services;
  const present = (runId: string): Draft<Response> => ({ run: supervisor.find(runId).info });
  switch (request.kind) {
    case 'create':
      return { run: await supervisor.create(request.create) };
    case 'list':
      return { list: { runs: supervisor.list() } };
    case 'input':
      supervisor.driver(request.input.runId).addInput(request.input.data, request.input.end);
      return { done: {} };
    case 'pause':
      await supervisor.driver(request.pause.runId).pause();
      return present(request.pause.runId);
    case 'step':
      await supervisor.driver(request.step.runId).step(count('cycles', request.step.cycles, 1));
      return present(request.step.runId);
    case 'resume':
      supervisor.driver(request.resume.runId).resume();
      return present(request.resume.runId);
    case 'cancel':
      supervisor.driver(request.cancel.runId).cancel();
      await supervisor.ended(request.cancel.runId);
      return present(request.cancel.runId);
    case 'save':
      await supervisor.driver(request.save.runId).save();
      return { done: {} };
    case 'result':
      if (request.result.wait) await supervisor.ended(request.result.runId);
      return { result: supervisor.find(request.result.runId).result() };
    case 'download': {
      const path = supervisor.find(request.download.runId).downloadPath(request.download);
      const offset = count('offset', request.download.offset, 0);
      return { download: readRange(path, offset, limits.downloadChunkBytes) };
    }
    default:
      throw new DaemonError(
        'UNSUPPORTED',
        `Fetchline ${services.release} does not know this kind of request`,
      );
  }
}
