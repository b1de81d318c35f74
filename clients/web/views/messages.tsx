import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BusEvent, FollowReply, Run } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { figure, messageOf, optionalCount } from '../core/format.js';
import { useAction } from '../core/hooks.js';
import { setOptions, useRoute } from '../core/route.js';
import { hasEnded, type RunPair, useView } from '../core/run-data.js';
import { Reopen } from '../run/time-travel.js';
import { Check, Field, Form } from '../widgets/form.js';
import { Empty, Problem } from '../widgets/notices.js';
import { SequenceDiagram } from './sequence-diagram.js';

const KEPT_EVENTS = 120;
const EVENTS_OF_A_STEP = 40;
/** A line may never be used again. */
const PATIENCE_CYCLES = 1_000_000;

export function MessagesView({ run }: RunPair): VNode {
  if (run.functional)
    return (
      <Empty title="This run has no timing">Without it there are no messages. Launch it with timing.</Empty>
    );
  if (!hasEnded(run)) return <LiveMessages run={run} />;
  return (
    <Empty title="This run has ended">
      <p>Messages are seen as they happen. Reopen the run paused, and then follow a miss or watch a line.</p>
      <Reopen run={run} isPrimary />
    </Empty>
  );
}

function LiveMessages({ run }: { run: Run }): VNode {
  const client = useClient();
  const { line = '', core = '' } = useRoute().options;
  const action = useAction();
  const [followed, setFollowed] = useState<FollowReply & { line: string }>();
  const miss = followed?.line === line ? followed : undefined;
  const [isFolded, setFolded] = useState(true);
  const [typed, setTyped] = useState(line);
  useEffect(() => setTyped(line), [line]);
  const watched = useLine(run, line);
  const contended = useView(run, 'profiles').value?.programs[0]?.memory?.contendedLines.slice(0, 4) ?? [];

  async function pause(): Promise<void> {
    if (run.state !== 'PAUSED') await client.pause(run.id);
  }
  async function follow(): Promise<void> {
    await pause();
    const address = typed.trim();
    setOptions({ line: address });
    setFollowed({
      ...(await client.follow(run.id, { address, core: optionalCount('Core', core) })),
      line: address,
    });
  }
  async function step(): Promise<void> {
    await pause();
    await client.step(run.id, {
      events: EVENTS_OF_A_STEP,
      filter: { address: line },
      cycles: PATIENCE_CYCLES,
    });
  }
  function watch(address: string): void {
    setFollowed(undefined);
    setOptions({ line: address });
  }
  const [first, last] = [miss?.hops[0], miss?.hops.at(-1)];
  return (
    <>
      <Form class="row inline" onSubmit={() => watch(typed.trim())}>
        <button type="button" class="primary" disabled={action.isBusy} onClick={() => action.perform(follow)}>
          Follow the next miss
        </button>
        <Field
          label="of core"
          placeholder="any"
          size={3}
          value={core}
          onChange={(text) => setOptions({ core: text })}
        />
        <Field
          label="for line"
          placeholder="any, or a symbol or address"
          size={22}
          value={typed}
          onChange={setTyped}
        />
        <button disabled={typed.trim() === ''}>Watch this line</button>
        {contended.length > 0 && <span class="note">Contended:</span>}
        {contended.map(({ address, variables }) => (
          <button type="button" class="small" aria-pressed={line === address} onClick={() => watch(address)}>
            {variables[0] ?? address}
          </button>
        ))}
      </Form>
      <Problem error={action.error ?? watched.error} />
      {first && last && (
        <SequenceDiagram
          title={`One miss: ${first.origin.toLowerCase() || 'request'} of ${first.symbol || first.virtualAddress || first.address} by core ${first.core}`}
          note={`${figure(last.cycle - first.cycle)} cycles${miss?.complete ? '' : ' so far'}. Time runs downwards. A long gap is the time of memory, or a wait behind other requests.`}
          events={miss?.hops ?? []}
          isFolded={false}
        />
      )}
      {miss?.hops.length === 0 && (
        <Empty title="No such miss came">
          Leave the core or the line open, or rewind to a busier part of the run.
        </Empty>
      )}
      {!miss && line === '' && (
        <Empty title="See what the caches say to each other">
          “Follow the next miss” pauses the run, and draws each message from the L1’s miss to its fill. Or
          watch one line pass among the cores.
        </Empty>
      )}
      {!miss && line !== '' && !watched.error && (
        <>
          <div class="row inline">
            <button disabled={action.isBusy} onClick={() => action.perform(step)}>
              Step through its next {EVENTS_OF_A_STEP} messages
            </button>
            <Check label="One lane for a core and its caches" value={isFolded} onChange={setFolded} />
          </div>
          {watched.events.length === 0 ? (
            <Empty title="No message for this line yet">
              Step through its next messages, or let the run go on.
            </Empty>
          ) : (
            <SequenceDiagram
              title={`One line: ${watched.events.find(({ symbol }) => symbol)?.symbol ?? line}`}
              note="Its latest messages. Time runs downwards. Pause the run to hold them still."
              events={watched.events}
              isFolded={isFolded}
            />
          )}
        </>
      )}
    </>
  );
}

/** The latest messages for a line, with no gap among them. */
function useLine(run: Run, address: string): { events: BusEvent[]; error?: string } {
  const client = useClient();
  const [watched, setWatched] = useState<ReturnType<typeof useLine>>({ events: [] });
  useEffect(() => {
    setWatched({ events: [] });
    if (address === '') return undefined;
    let events: BusEvent[] = [];
    let timer: number | undefined;
    const show = (): void => {
      timer = undefined;
      setWatched({ events });
    };
    const subscription = client.attach(run.id, { events: { address } }).subscribe({
      next(event) {
        if (event.kind === 'rewound' || event.kind === 'gap') events = [];
        else if (event.kind !== 'busEvents') return;
        else
          events = [...(event.busEvents.dropped > 0 ? [] : events), ...event.busEvents.events].slice(
            -KEPT_EVENTS,
          );
        timer ??= setTimeout(show, 200);
      },
      error: (error: unknown) => setWatched({ events: [], error: messageOf(error) }),
    });
    return () => {
      clearTimeout(timer);
      subscription.unsubscribe();
    };
  }, [run.id, address]);
  return watched;
}
