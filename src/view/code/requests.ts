import * as v from 'valibot';
import { completePath } from '../../code/complete-path';
import { findPaths } from '../../code/finding/find-location';
import { findForge } from '../../code/remotes';
import { isUnpushed } from '../../code/unpushed';
import { BY_ID, request } from '../panel/request';

export const CODE_REQUESTS = {
  text: request(
    {
      action: v.picklist(['copy', 'insert', 'open']),
      text: v.string(),
      language: v.optional(v.string()),
    },
    ({ action, text, language }, { run }) => run(`${action}Text`, text, language),
  ),
  /** `caption` says what the patch was made against. */
  patch: request(
    { text: v.string(), caption: v.optional(v.string()), isUnclosed: v.optional(v.boolean()) },
    ({ text, caption, isUnclosed }, { run }) => run('previewPatch', text, caption, isUnclosed),
  ),
  snippet: request(
    { ...BY_ID, action: v.picklist(['open', 'compare', 'suggest']), index: v.number() },
    ({ action, id, index }, { run, person }) =>
      run(action === 'suggest' ? 'suggestChange' : `${action}Snippet`, { ...person, id, index }),
  ),
  /** Which of these paths are files in the workspace. */
  locate: request(
    { paths: v.array(v.string()), exact: v.array(v.string()) },
    async ({ paths, exact }, { workspace }) => ({
      kind: 'located',
      paths: Array.from((await findPaths(workspace, paths, exact)).keys()),
    }),
  ),
  /** The files that fit what is typed after `#`. */
  paths: request({ typed: v.string() }, async ({ typed }, { workspace }) => ({
    kind: 'paths',
    typed,
    paths: await completePath(workspace, typed),
  })),
  forge: request({}, async (_, { workspace, settings }) => ({
    kind: 'forge',
    forge: await findForge(workspace, settings().forges),
  })),
  unpushed: request(
    { commit: v.pipe(v.string(), v.regex(/^[0-9a-f]{7,64}$/)) },
    async ({ commit }, { workspace }) => ({
      kind: 'unpushed',
      commit,
      isUnpushed: await isUnpushed(workspace, commit),
    }),
  ),
  location: request(
    { path: v.string(), line: v.number(), column: v.number() },
    ({ path, line, column }, { run }) => run('openLocation', path, line, column),
  ),
};
