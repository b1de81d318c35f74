// What the views ask the daemon about a run.
import { useEffect, useState } from 'preact/hooks';
import type { Run, ViewName, Views } from '../../typescript/browser.js';
import { useClient } from './daemon.js';
import { messageOf } from './format.js';
import { type Answer, useAnswer } from './hooks.js';

export type Statistics = Record<string, number>;

/** The run of the page, and the one that it is compared with. */
export interface RunPair {
  run: Run;
  other?: Run;
}

export const hasEnded = ({ state }: Run): boolean => state === 'FINISHED' || state === 'ABORTED';
export const cycleOf = (run?: Run): number => run?.progress?.cycle ?? 0;
export const bothOf = ({ run, other }: RunPair): Run[] => (other ? [run, other] : [run]);

export function nameOf({ name, workloads }: Run): string {
  const stems = workloads
    .slice(0, 4)
    .map((file) => file.replace(/(\.champsimtrace|\.trace)?\.(elf|xz|gz|zst|bz2)$/, ''));
  return name || [...stems, ...(workloads.length > 4 ? [`${workloads.length - 4} more`] : [])].join(' + ');
}

/** Changes whenever what the run shows may have. */
export function versionOf(run?: Run): string {
  return run ? [run.state, run.epoch, cycleOf(run), run.catchingUp, run.changes.length].join() : '';
}

export function useRun(runId: string | undefined): Answer<Run> {
  const client = useClient();
  const [answer, setAnswer] = useState<Answer<Run>>({});
  useEffect(() => {
    setAnswer({});
    if (!runId) return undefined;
    const events = client.attach(runId).subscribe({
      next(event) {
        if (event.kind === 'state') setAnswer({ value: event.state });
        else if (event.kind === 'end') setAnswer({ value: event.end });
        else if (event.kind === 'sample') {
          setAnswer(({ value }) => ({ value: value && { ...value, progress: event.sample.progress } }));
        }
      },
      error: (error: unknown) => setAnswer({ error: messageOf(error) }),
    });
    return () => events.unsubscribe();
  }, [runId]);
  return answer;
}

export function useView<Name extends ViewName>(
  run: Run | undefined,
  name: Name,
): Answer<Views[Name] | undefined> {
  const client = useClient();
  const version =
    name === 'machine' ? run?.changes.filter(({ cycle }) => cycle <= cycleOf(run)).length : versionOf(run);
  return useAnswer(async () => run && client.view<Views[Name]>(run.id, name), `${run?.id} ${name}`, version);
}

/** The totals now, of at least the statistics that match. Undefined until they have come. */
export function useStatistics(
  run: Run | undefined,
  patterns: string[],
  everyMs = 500,
): Statistics | undefined {
  const client = useClient();
  const [held, setHeld] = useState<{ runId: string; statistics: Statistics }>();
  const isOver = run !== undefined && hasEnded(run);
  useEffect(() => {
    if (run === undefined) return undefined;
    let isWanted = true;
    const hold = (statistics: Statistics): void => void (isWanted && setHeld({ runId: run.id, statistics }));
    if (isOver) {
      client.result(run.id).then(
        ({ result }) => hold(result.stats),
        () => hold({}),
      );
      return () => void (isWanted = false);
    }
    const events = client.attach(run.id, { patterns, sampleIntervalMs: everyMs }).subscribe({
      next: (event) => event.kind === 'sample' && hold(event.sample.statistics),
      error: () => hold({}),
    });
    return () => events.unsubscribe();
  }, [run?.id, isOver, patterns.join()]);
  return held !== undefined && held.runId === run?.id ? held.statistics : undefined;
}

export function total(statistics: Statistics, name: RegExp): number {
  let result = 0;
  for (const key in statistics) if (name.test(key)) result += statistics[key];
  return result;
}

/** What the first group of `name` matches, in each statistic that has it. */
export function owners(statistics: Statistics, name: RegExp): string[] {
  return Object.keys(statistics).flatMap((key) => name.exec(key)?.[1] ?? []);
}
