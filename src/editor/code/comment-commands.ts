/** The buttons of a comment thread. */
import * as vscode from 'vscode';
import { shareSelection, shareSuggestion } from '../../code/share';
import { nameOf } from '../../code/workspace';
import { codeIn } from '../../model/code/snippet';
import type { PanelIdentity } from '../../model/panel/panel';
import { badInput, toProblem } from '../../model/problem';
import { messageOf } from '../../model/sending/draft';
import { VERDICTS } from '../../model/threads/thread';
import type { CodeThread } from '../../view/code/markers';
import { sendTyped } from '../../view/notifications/everyone';
import { handleOf } from '../../view/sign-in/choose-account';
import { confirm } from '../ask';
import { register, type CommandContext } from '../command';
import type { Panels } from '../panel/panels';
import { pickRecipient } from '../people/pick-address';
import { readPanelSettings } from '../settings';
import { showProblem } from '../sign-in/status-bar';
import type { CommentThreads, ShownComment } from './comment-threads';
import type { CodeDocuments } from './documents';
import type { PatchPreview } from './patch-preview';
import { selected } from './share-commands';
import type { Suggestions } from './suggestions';
import { toPlace, WORKSPACE } from './workspace';

interface Parts {
  context: CommandContext;
  panels: Panels;
  documents: CodeDocuments;
  threads: CommentThreads;
  suggestions: Suggestions;
  preview: PatchPreview;
}

/**
 * Registers the buttons under a comment's text box. The editor empties the box unless the command rejects,
 * so one that has sent nothing resolves with false, and is turned into a silent rejection.
 */
function registerForBox(
  commands: Record<string, (reply: vscode.CommentReply) => Promise<boolean>>,
): vscode.Disposable[] {
  return Object.entries(commands).map(([name, run]) =>
    vscode.commands.registerCommand(`natter.${name}`, async (reply: vscode.CommentReply) => {
      const isSent = await run(reply).catch((error: unknown) => {
        const { code, message } = toProblem(error);
        if (code !== 'declined') void showProblem(message);
      });
      if (!isSent) throw new vscode.CancellationError();
    }),
  );
}

export function commentCommands(parts: Parts): vscode.Disposable {
  const { context, panels, documents, threads, suggestions, preview } = parts;

  function modelOf(thread: unknown): CodeThread {
    const model = threads.modelOf(thread);
    if (model) return model;
    throw badInput(vscode.l10n.t('That thread is no longer in this file.'));
  }

  async function send(
    { account, address }: PanelIdentity,
    text: string,
    inThreadOf?: string,
  ): Promise<void> {
    const directory = context.directories.of(account);
    await sendTyped({ account: handleOf(directory), directory, confirm }, address, text, {
      inThreadOf,
    });
  }

  function reply(thread: unknown, text: string): Promise<void> {
    const { target } = modelOf(thread);
    return send(target, text, target.id);
  }

  /** The thread's lines as Share Selection gives them. */
  async function codeAt({
    uri,
    range = new vscode.Range(0, 0, 0, 0),
  }: vscode.CommentThread): Promise<string> {
    const document = await vscode.workspace.openTextDocument(uri);
    const lines = range.with({
      end: document.lineAt(Math.min(range.end.line, document.lineCount - 1)).range.end,
    });
    return shareSelection(WORKSPACE, selected(document, lines), readPanelSettings().forges);
  }

  async function suggest(
    thread: vscode.CommentThread,
    deliver: (suggestion: string, code: string) => unknown,
  ): Promise<void> {
    const body = await codeAt(thread);
    const { text = '', source } = codeIn({ body })[0] ?? {};
    if (!source) throw badInput(vscode.l10n.t('That code does not say where it is from.'));
    const left = documents.ofText(text, nameOf(toPlace(thread.uri)));
    await suggestions.open(await vscode.workspace.openTextDocument(left), async (edited) => {
      await deliver(shareSuggestion({ text, source }, edited), body);
      return undefined;
    });
  }

  /** The code and the suggestion that a new comment is to be sent with. */
  const attached = new WeakMap<vscode.CommentThread, string>();

  return vscode.Disposable.from(
    ...registerForBox({
      async sendComment({ thread, text }) {
        const code = attached.get(thread) ?? (await codeAt(thread));
        const to = await pickRecipient(
          context,
          vscode.l10n.t('Send Comment'),
          undefined,
          undefined,
        );
        if (!to) return false;
        await send(to, messageOf({ words: text, cards: [code] }));
        // The thread that the gutter made gives way to the one that the message gets.
        thread.dispose();
        return true;
      },
      async addSuggestion({ thread }) {
        await suggest(thread, (suggestion, code) => {
          attached.set(thread, `${code}\n${suggestion}`);
          thread.label = vscode.l10n.t('Your suggested change is sent with this');
        });
        return false;
      },
      replyToComment: ({ thread, text }) => reply(thread, text).then(() => true),
    }),
    register({
      resolveComment: (thread) => reply(thread, VERDICTS.resolved),
      reopenComment: (thread) => reply(thread, VERDICTS.reopened),
      suggestInComment(thread) {
        const { target } = modelOf(thread);
        return suggest(thread as vscode.CommentThread, (text) => send(target, text, target.id));
      },
      /** From a comment, or from a thread for its newest. */
      async previewSuggestion(given) {
        const patch =
          (given as Partial<ShownComment> | undefined)?.patch ??
          modelOf(given).comments.findLast((one) => one.patch)?.patch;
        if (patch) await preview.show(patch);
      },
      showComment(thread) {
        const { id, ...identity } = modelOf(thread).target;
        panels.open(identity).showThread(id);
      },
    }),
  );
}
