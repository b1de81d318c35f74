import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from './format.js';

/** A question rests for this many times as long as its answer took, so that looking costs a run little. */
const REST_FACTOR = 4;
const MIN_REST_MS = 400;
const RETRY_MS = 2000;

export interface Answer<Value> {
  value?: Value;
  error?: string;
}

/**
 * Asks whenever `question` changes, and after a rest whenever `version` has. One request is under way at a time,
 * and one answer is kept, however fast either changes. The last answer stays until the next has come.
 */
export function useAnswer<Value>(
  ask: () => Promise<Value>,
  question: string,
  version: unknown = null,
): Answer<Value> {
  const [answer, setAnswer] = useState<Answer<Value>>({});
  const wanted = useRef({ ask, question, version });
  const wake = useRef<() => void>(() => undefined);
  wanted.current = { ask, question, version };

  useLayoutEffect(() => {
    let isOpen = true;
    const change = (): Promise<void> => new Promise((resolve) => (wake.current = resolve));
    async function keepAsking(): Promise<void> {
      while (isOpen) {
        const asked = wanted.current;
        const start = performance.now();
        const next: Answer<Value> = await asked.ask().then(
          (value) => ({ value }),
          (error: unknown) => ({ error: messageOf(error) }),
        );
        const isSame = (): boolean => isOpen && wanted.current.question === asked.question;
        if (isOpen && (next.error === undefined || isSame())) setAnswer(next);
        const restMs = Math.min(10_000, Math.max(MIN_REST_MS, REST_FACTOR * (performance.now() - start)));
        let hasRested = false;
        const timer = setTimeout(
          () => {
            hasRested = true;
            wake.current();
          },
          next.error === undefined ? restMs : RETRY_MS,
        );
        while (isSame() && (!hasRested || document.hidden || wanted.current.version === asked.version))
          await change();
        clearTimeout(timer);
      }
    }
    const look = (): void => wake.current();
    document.addEventListener('visibilitychange', look);
    void keepAsking();
    return () => {
      isOpen = false;
      document.removeEventListener('visibilitychange', look);
      look();
    };
  }, []);
  useLayoutEffect(() => wake.current(), [question, version]);
  return answer;
}

/** A number that rises every so often. */
export function useTicker(everyMs: number): number {
  const [count, setCount] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setCount((last) => last + 1), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return count;
}

export interface Action {
  isBusy: boolean;
  error?: string;
  perform(work: () => unknown): void;
}

/** Something that a click starts, and its failure. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'perform'>>({ isBusy: false });
  const perform = (work: () => unknown): void => {
    setState({ isBusy: true });
    (async () => work())().then(
      () => setState({ isBusy: false }),
      (error: unknown) => setState({ isBusy: false, error: messageOf(error) }),
    );
  };
  return { ...state, perform };
}

export function useWidth(): [RefObject<HTMLDivElement | null>, number] {
  const element = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const target = element.current as HTMLDivElement;
    const observer = new ResizeObserver(() => setWidth(target.clientWidth));
    observer.observe(target);
    setWidth(target.clientWidth);
    return () => observer.disconnect();
  }, []);
  return [element, width];
}

/** Single keys, which do nothing while the reader types. */
export function useKeys(actions: Record<string, () => void>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      const isTyping = event.target instanceof Element && event.target.matches('input, textarea, select');
      if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !(event.key in latest.current))
        return;
      event.preventDefault();
      latest.current[event.key]();
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, []);
}
