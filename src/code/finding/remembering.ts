/** For looking up many paths or snippets at once: each answer may cost a process, or a trip to another machine. */
import { Comparison } from './follow';
import type { Compare } from './find-snippet';
import type { Workspace } from '../workspace';

function once<Args extends unknown[], Answer>(
  ask: (...args: Args) => Answer,
): (...args: Args) => Answer {
  const answers = new Map<string, Answer>();
  return (...args) => {
    const key = JSON.stringify(args);
    if (!answers.has(key)) answers.set(key, ask(...args));
    return answers.get(key) as Answer;
  };
}

/** Asks each question once. It goes out of date, so it is for one piece of work. */
export function remembering(workspace: Workspace): Workspace {
  return {
    ...workspace,
    repositories: once(() => workspace.repositories()),
    git: once((root) => workspace.git(root)),
    kindOf: once((place) => workspace.kindOf(place)),
    read: once((file) => workspace.read(file)),
    readCommitted: once((file, commit) => workspace.readCommitted(file, commit)),
    filesIn: once((folder) => workspace.filesIn(folder)),
    named: once((names) => workspace.named(names)),
    history: once(async (root) => {
      const history = await workspace.history(root);
      return (
        history && {
          ...history,
          read: once(history.read.bind(history)),
          renamed: once(history.renamed.bind(history)),
          filesWith: once(history.filesWith.bind(history)),
        }
      );
    }),
  };
}

/** Compares each pair of texts once. */
export function comparingOnce(): Compare {
  const known: [before: string, after: string, Comparison][] = [];
  return (before, after) => {
    const found = known.find((one) => one[0] === before && one[1] === after)?.[2];
    const comparison = found ?? new Comparison(before, after);
    if (!found) known.push([before, after, comparison]);
    return comparison;
  };
}
