import * as v from 'valibot';
import type { AccountHandle } from '../../account/handle';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import type { InboxItem, InboxRow, ToInbox } from '../../model/notifications/inbox';
import { toProblem } from '../../model/problem';
import { messageOf, readDraft } from '../../model/sending/draft';
import type { Directories } from '../directories';
import type { Directory, DirectoryEvent } from '../directory';
import type { PanelContext } from '../panel/request';
import { describePerson, lookOf, senderOf, writerOf } from '../people/person';
import { withPicture } from '../people/pictures';
import { DraftSaver } from '../sending/draft-saver';
import { handleOf } from '../sign-in/choose-account';
import { sendTyped } from './everyone';
import { previewOf } from './preview';

export interface InboxHostOptions extends Pick<PanelContext, 'run' | 'settings' | 'confirm'> {
  directories: Directories;
  locale: string;
  /** Shows an error that came after the Inbox has gone. */
  onLateError?: (text: string) => void;
  post: (message: ToInbox) => void;
}

/** A request names the message that the user saw, so that a newer one is not marked done with it. */
const ITEM = {
  account: v.string(),
  id: v.string(),
  of: v.picklist(['direct', 'mention', 'reply', 'thread']),
};
const REQUEST = v.variant('kind', [
  v.object({ kind: v.literal('ready') }),
  v.object({ kind: v.picklist(['open', 'done', 'answer']), ...ITEM }),
  v.object({ kind: v.literal('draft'), text: v.string() }),
  v.object({ kind: v.literal('reply'), ...ITEM, text: v.string() }),
]);
type Item = Extract<FromInbox, { id: string }>;
export type FromInbox = v.InferOutput<typeof REQUEST>;

const GAP_MS = 200;
const SHOWN_CHARACTERS = 400;
const CHANGING: DirectoryEvent['kind'][] = [
  ...(['messages', 'cleared', 'reload', 'account-state', 'notify', 'muted'] as const),
  ...(['room', 'contacts', 'profile', 'encryption', 'blocked'] as const),
];

async function toRow(directory: Directory, item: InboxItem): Promise<InboxRow> {
  const { kind, message, count, root } = item;
  const { id, conversation, from, type, sentAt } = message;
  const account = directory.address;
  const shown = (one: ChatMessage): string => previewOf(one).slice(0, SHOWN_CHARACTERS);
  return {
    key: JSON.stringify([account, conversation, kind === 'direct' ? '' : (root?.id ?? id)]),
    ...{ account, id, kind, count, sentAt },
    who: senderOf(directory, message),
    avatar: await withPicture(directory, lookOf(directory, from, writerOf(message))),
    room: type === 'groupchat' ? directory.nameOf(conversation) : undefined,
    via: directory.isOneOfSeveral ? account : undefined,
    text: shown(message),
    root: root && shown(root),
    isEncrypted: describePerson(directory, conversation).isEncrypted,
    takesReply: type !== 'headline' && !message.invitation,
  };
}

async function rowsOf(directory: Directory): Promise<InboxRow[]> {
  const muted = [...directory.conversations.keys()].filter(
    (address) => directory.notifyLevel(address) === 'never' || directory.blocked.includes(address),
  );
  const items = directory.loaded ? await directory.account?.inbox(muted) : undefined;
  return Promise.all((items ?? []).map((item) => toRow(directory, item)));
}

function markDone(
  account: AccountHandle,
  of: InboxItem['kind'],
  message: ChatMessage,
): Promise<void> {
  const { id, conversation } = message;
  if (of === 'mention' || of === 'reply') return account.skipUnread([id]);
  return account.markSeen(conversation, id, of === 'thread' ? 'thread' : 'unfolded');
}

/** The host's side of the Inbox: what is unread and meant for the user, in all accounts. */
export class InboxHost {
  inView = false;
  readonly #subscription: { dispose(): void };
  #isReady = false;
  #wantsFocus = false;
  #lastPosted = '';
  /** A reply is the draft of its conversation or thread, so the user finds it there too. */
  #draft: DraftSaver | undefined;
  /** Set while the rows are being read, and for a moment after. */
  #isBusy = false;
  #isStale = false;

  constructor(private readonly options: InboxHostOptions) {
    this.#subscription = options.directories.listen(({ kind }) => {
      if (CHANGING.includes(kind)) void this.#refresh();
    });
  }

  focus(): void {
    this.#wantsFocus = !this.#isReady;
    this.#post({ kind: 'focus' });
  }

  settingsChanged(): void {
    void this.#refresh();
  }

  receive(input: unknown): void {
    const { success, output: request } = v.safeParse(REQUEST, input);
    if (!success) return;
    if (request.kind === 'ready') return this.#begin();
    if (request.kind === 'draft') {
      this.#draft?.set(request.text);
      return this.#isReady ? undefined : this.#draft?.flush();
    }
    this.#answer(request).catch((error: unknown) => {
      const { message: text } = toProblem(error);
      if (request.kind !== 'reply') this.#post({ kind: 'error', text });
      else if (this.#isReady) this.#post({ kind: 'replied', id: request.id, failure: text });
      else this.options.onLateError?.(t('Not sent. {0}', text));
    });
  }

  dispose(): void {
    this.#isReady = false;
    this.#draft?.flush();
    this.#subscription.dispose();
  }

  #begin(): void {
    this.#isReady = true;
    this.#lastPosted = '';
    if (this.#wantsFocus) this.focus();
    void this.#refresh();
  }

  async #answer(request: Exclude<FromInbox, { kind: 'ready' | 'draft' }>): Promise<void> {
    const { directories, run, confirm } = this.options;
    const directory = directories.of(request.account);
    const account = handleOf(directory);
    if (request.kind === 'answer') return this.#beginReply(account, request);
    const draft = this.#draft;
    const message = await account.message(request.id);
    const { id, conversation, isReferable } = message;
    if (request.kind === 'open') return run('showMessage', conversation, id, directory.address);
    if (request.kind === 'reply') {
      const quotes = isReferable && (request.of === 'mention' || request.of === 'reply');
      const where = quotes ? { replyTo: id } : { continues: id };
      await sendTyped({ account, directory, confirm }, conversation, request.text, where);
      draft?.set('');
      draft?.flush();
      this.#post({ kind: 'replied', id });
    }
    await markDone(account, request.of, message).catch((error: unknown) =>
      this.#post({ kind: 'error', text: toProblem(error).message }),
    );
  }

  async #beginReply(account: AccountHandle, { id, of }: Pick<Item, 'id' | 'of'>): Promise<void> {
    const reading = account.message(id).then(({ conversation, inThreadOf }) => ({
      conversation,
      thread: of === 'thread' ? inThreadOf : undefined,
    }));
    this.#draft?.flush();
    const saver = (this.#draft = new DraftSaver((text) =>
      reading
        .then(({ conversation, thread }) => account.saveDraft(conversation, text, thread))
        .then(
          () => true,
          () => false,
        ),
    ));
    const { conversation, thread } = await reading;
    const text = await account.draft(conversation, thread);
    if (saver.unsaved === undefined) saver.start(text);
    this.#post({ kind: 'draft', id, text: messageOf(readDraft(text)) });
  }

  async #refresh(): Promise<void> {
    this.#isStale = this.#isBusy;
    if (this.#isBusy || !this.#isReady) return;
    this.#isBusy = true;
    const { directories, locale, settings } = this.options;
    const read = await Promise.allSettled(directories.all.map(rowsOf));
    const rows = read
      .flatMap((one) => (one.status === 'fulfilled' ? one.value : []))
      .sort((a, b) => b.sentAt - a.sentAt);
    const update = { kind: 'rows', rows, locale, sendsWithCtrl: settings().sendsWithCtrl } as const;
    const json = JSON.stringify(update);
    if (json !== this.#lastPosted) this.#post(update);
    this.#lastPosted = json;
    const failed = read.find((one) => one.status === 'rejected');
    if (failed) this.#post({ kind: 'error', text: toProblem(failed.reason).message });
    setTimeout(() => {
      this.#isBusy = false;
      if (this.#isStale) void this.#refresh();
    }, GAP_MS).unref();
  }

  #post(message: ToInbox): void {
    if (this.#isReady) this.options.post(message);
  }
}
