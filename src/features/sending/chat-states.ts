/** XEP-0085 Chat State Notifications, version 2.1. They are never stored. */
import * as v from 'valibot';
import { instanceOf } from '../../handlers/guards';
import { dropOldest } from '../../model/drop-oldest';
import { CHAT_STATES, type ChatState } from '../../model/messages/chat';
import { Jid } from '../../stanza/addresses/jid';
import { CHAT_STATES_NS, Message } from '../../stanza/message';
import { Presence } from '../../stanza/presence';
import type { FeatureContext } from '../feature';
import { operation, text } from '../operation';
import type { Capabilities } from '../people/capabilities';
import type { Roster } from '../people/roster';

/** Typing expires after this time: a long typist sends no further state, but neither does a dead connection. */
const EXPIRY_MS = 60_000;
const MOST_PARTNERS = 1000;

interface Partner {
  /** Whether their last message came with a state. */
  usesStates?: boolean;
  theirs?: ChatState;
  ours?: ChatState;
  thread?: string;
  expiry?: NodeJS.Timeout;
}

export function createChatStates(
  context: FeatureContext,
  roster: Roster,
  capabilities: Capabilities,
) {
  const { envelopes, connection, privacy } = context;
  const partners = new Map<string, Partner>();
  context.advertise(CHAT_STATES_NS);

  function partnerAt(address: string): Partner {
    const partner = partners.get(address) ?? {};
    partners.delete(address);
    partners.set(address, partner);
    dropOldest(partners, MOST_PARTNERS);
    return partner;
  }

  function show(address: string, state: ChatState): void {
    const partner = partnerAt(address);
    clearTimeout(partner.expiry);
    if (state === 'composing' || state === 'paused') {
      partner.expiry = setTimeout(() => show(address, 'active'), EXPIRY_MS).unref();
    }
    if (state !== (partner.theirs ?? 'active'))
      context.emit({ kind: 'chat-state', address, state });
    partner.theirs = state;
  }

  /** `undefined` while it is unknown whether they support chat states. */
  function understands(address: string): boolean | undefined {
    return capabilities.announces(address, CHAT_STATES_NS) || partners.get(address)?.usesStates;
  }

  envelopes.on(
    'message',
    [{ direction: 'in', source: ['live', 'carbon'] }],
    ({ message, conversation, details }) => {
      const { chatState, body, thread } = message;
      if (message.isGroupchat) return;
      if (message.isDelayed || message.isError || message.isHeadline || !(chatState ?? body))
        return;
      const partner = partnerAt(conversation);
      partner.usesStates = chatState !== undefined;
      // Chat states are sent in clear, so they must not reveal an encrypted message's thread.
      if (body) partner.thread = details.encryption ? undefined : thread;
      show(conversation, chatState ?? 'active');
    },
  );

  connection.stanzas.after([instanceOf(Presence)], ({ from, type }) => {
    const address = from?.bare.toString() ?? '';
    if (type === 'unavailable' && partners.has(address)) show(address, 'active');
  });

  envelopes.on('leaving', ({ item, message }) => {
    if (!privacy.sendTyping || item.isForRoom || understands(item.conversation) === false)
      message.chatState = undefined;
    else partnerAt(item.conversation).ours = 'active';
  });

  context.onLogout(() => {
    for (const address of [...partners.keys()]) show(address, 'active');
    partners.clear();
  });

  function announce(address: string, chatState: ChatState): void {
    if (!connection.isUp || !privacy.sendTyping || !understands(address)) return;
    const partner = partnerAt(address);
    const { ours, thread } = partner;
    // Just viewing a conversation sends no state, and a stranger gets none until the user has written.
    const mayBegin = chatState === 'composing' && roster.seesPresence(address);
    if (chatState === ours || (ours === undefined && !mayBegin)) return;
    partner.ours = chatState === 'gone' ? undefined : chatState;
    connection.send(Message.create({ to: Jid.fromWire(address), chatState, thread }));
  }

  return {
    /** Whether the person has left the conversation, so that its thread must not be used again. */
    hasLeft: (address: string): boolean => partners.get(address)?.theirs === 'gone',
    operations: {
      /** Tells the other side that the user is typing, or has stopped, if privacy settings allow it. */
      setChatState: operation(
        { takes: [text('address'), ['state', v.picklist(CHAT_STATES)]], mayRepeat: true },
        async (address: string, state: ChatState) =>
          announce(await context.conversationWith(address), state),
      ),
    },
  };
}
