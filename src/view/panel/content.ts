import { writeFile } from 'node:fs/promises';
import { findPaths } from '../../code/find-location';
import type { Workspace } from '../../code/workspace';
import type { AccountHandle } from '../../model/account';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { ContentRequest, ToPanel } from '../../model/panel/panel';
import { NatterError, toProblem } from '../../model/problem';
import { outgoingCopy } from '../files/outgoing-copy';
import type { PanelCommands } from './commands';

export interface ContentContext {
  account: AccountHandle;
  /** The conversation, as the editor's commands take it. */
  person: { address: string; account: string };
  run: (command: string, ...args: unknown[]) => void;
  commands: PanelCommands;
  workspace: Workspace;
}

/** Does what a panel asks about reactions, quotes, code and files, and gives any answer. */
export async function answerContent(
  request: ContentRequest,
  context: ContentContext,
): Promise<ToPanel | undefined> {
  const { account, person, run, commands, workspace } = context;
  switch (request.kind) {
    case 'quoted':
      return { ...request, kind: 'quoted', quoted: await account.quoted(request.id) };
    case 'picture':
      return {
        kind: 'picture',
        id: request.id,
        url: request.url,
        result: await account.picture(request.id, request.isAsked, request.url),
      };
    case 'check-file':
      return account.checkUpload(request.name, request.size).then(
        () => undefined,
        (error: unknown) => ({
          kind: 'file-refused',
          name: request.name,
          text: toProblem(error).message,
        }),
      );
    case 'jump': {
      const quoted = await account.quoted(request.id, true);
      if (!quoted)
        throw new NatterError(
          'bad-input',
          t('The message that this replies to is not in your history.'),
        );
      commands.goTo(quoted.id);
      break;
    }
    case 'react':
      await account.react(request.id, request.emoji, request.isOn);
      break;
    case 'file':
      await account.sendFile(
        person.address,
        await outgoingCopy(request.name, (path) => writeFile(path, request.bytes)),
      );
      break;
    case 'retry-transfer':
      await account.retryTransfer(request.id);
      break;
    case 'cancel-transfer':
      await account.cancelTransfer(request.id);
      break;
    case 'retract':
      run('retractMessage', person, request.id);
      break;
    case 'save':
      run('saveFile', person, request.id, request.url);
      break;
    case 'text':
      run(
        request.action === 'patch' ? 'previewPatch' : `${request.action}Text`,
        request.text,
        request.language,
      );
      break;
    case 'snippet':
      run(request.action === 'suggest' ? 'suggestChange' : `${request.action}Snippet`, {
        ...person,
        id: request.id,
        index: request.index,
      });
      break;
    case 'locate':
      return { kind: 'located', paths: [...(await findPaths(workspace, request.paths)).keys()] };
    case 'location':
      run('openLocation', request.path, request.line, request.column);
      break;
    case 'go':
      commands.goTo(request.id);
      break;
    case 'find': {
      const { address: conversation } = person;
      const options = {
        conversation,
        limit: LIMITS.foundInConversation,
        searcher: `${process.pid} ${conversation}`,
      };
      const hits = await account.search(request.text, options);
      return { kind: 'found', text: request.text, ids: hits.map(({ id }) => id) };
    }
    case 'attach':
      run('sendFile', undefined, person.address, person.account);
      break;
    case 'encrypt':
      await account.setEncryption(person.address, request.isOn ? 'omemo' : 'none');
      break;
    case 'send-without':
      await account.sendWithout(person.address, request.addresses);
      break;
    case 'choose-encryption':
      run('setEncryption', person);
      break;
    case 'devices':
    case 'reset-encryption':
      run(request.kind === 'devices' ? 'showDevices' : 'resetEncryption', person);
      break;
    case 'profile':
      run('showProfile', person);
      break;
  }
  return undefined;
}
