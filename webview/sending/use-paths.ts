import { useLayoutEffect, useRef } from 'preact/hooks';
import { usePane } from '../host';

/**
 * Gives the workspace's paths that fit what is typed. The host is asked one question at a time, and until it
 * answers, its last answer is narrowed down. `onAnswer` runs when there may be other paths.
 */
export function usePaths(onAnswer: () => void): (typed: string) => string[] {
  const { listen, post } = usePane();
  const last = useRef({
    typed: undefined as string | undefined,
    paths: [] as string[],
    isWaiting: false,
  }).current;
  const latest = useRef(onAnswer);
  latest.current = onAnswer;

  useLayoutEffect(
    () =>
      listen((message) => {
        if (message.kind === 'error' || message.kind === 'start') last.isWaiting = false;
        if (message.kind !== 'paths') return;
        Object.assign(last, { typed: message.typed, paths: message.paths, isWaiting: false });
        latest.current();
      }),
    [],
  );

  return (typed) => {
    if (typed === last.typed) return last.paths;
    if (!last.isWaiting) post({ kind: 'paths', typed });
    last.isWaiting = true;
    return last.paths.filter((path) => path.toLowerCase().includes(typed.toLowerCase()));
  };
}
