/** Presence subscriptions, shown to the user as contact requests (RFC 6121, section 3). */
import * as v from 'valibot';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { RequestNote } from '../../model/people/contact';
import { badInput } from '../../model/problem';
import { child } from '../../stanza/xml/child';
import type { FeatureContext } from '../feature';
import { maybeText, operation, text } from '../operation';
import { quoted } from '../server/refusals';
import { NICK_NS, readNickname } from './nicknames';
import type { Profiles } from './profiles';
import { ROSTER_NS, type Roster } from './roster';
import { SubscriptionSender } from './subscription-sender';

export function createSubscriptions(context: FeatureContext, roster: Roster, profiles: Profiles) {
  const { connection, emit } = context;
  const asking = new Map<string, RequestNote>();
  const notes = (): RequestNote[] => [...asking.values()].filter((one) => one.note ?? one.nickname);
  const announce = (): void =>
    emit({ kind: 'requests', addresses: [...asking.keys()], notes: notes() });
  const isShared = (address: string): boolean =>
    ['to', 'both'].includes(roster.items.get(address)?.subscription ?? '');

  const sender = new SubscriptionSender(context, ({ address, type }) => {
    if (type === 'subscribed') return roster.seesPresence(address) ? 'shown' : 'absent';
    if (type === 'unsubscribed') return roster.seesPresence(address) ? 'absent' : 'shown';
    if (isShared(address)) return 'done';
    return roster.items.get(address)?.asked ? 'shown' : 'absent';
  });

  function askFor(address: string): void {
    if (!isShared(address)) sender.send({ address, type: 'subscribe' });
  }

  connection.stanzas.on('presence', [{ type: ['subscribe', 'unsubscribe'] }], (presence) => {
    const { from, type, status } = presence;
    if (!from) return;
    const address = from.bare.toString();
    // An earlier refusal must not be resent as the answer to this request.
    sender.forget({ address, type: 'unsubscribed' });
    // Over the limit, the request is dropped. The server repeats it at the next login.
    if (type === 'subscribe' && asking.size >= LIMITS.strangers.requests) return;
    const nickname = readNickname(presence.child('nick', NICK_NS)?.getText() ?? '');
    const note = status?.trim().slice(0, LIMITS.requestNoteLength) || undefined;
    if (type === 'subscribe') asking.set(address, { address, nickname, note });
    else asking.delete(address);
    announce();
  });

  // A server also sends this for an address that does not exist, and a gateway for a stranger.
  connection.stanzas.on('presence', [{ type: 'unsubscribed' }], ({ from, status }) => {
    const address = from?.bare.toString();
    if (address === undefined) return;
    if (!sender.forget({ address, type: 'subscribe' }) && !roster.items.get(address)?.asked) return;
    context.tell(
      t('{0} has declined your contact request, or does not exist.', address) + quoted(status),
    );
  });

  // A request may have been accepted on another device.
  connection.stanzas.after([child('query', ROSTER_NS)], () => {
    sender.rosterChanged();
    const answered = [...asking.keys()].filter((address) => roster.seesPresence(address));
    for (const address of answered) asking.delete(address);
    if (answered.length > 0) announce();
  });

  roster.onRemoved((address) => {
    sender.forget({ address, type: 'subscribe' });
    sender.forget({ address, type: 'subscribed' });
  });

  context.onLogout(() => {
    asking.clear();
    announce();
  });

  const operations = {
    /** Adds a contact and asks for their presence. */
    addContact: operation(
      { takes: [text('address'), maybeText('name')], mayRepeat: true },
      async (address: string, name?: string) => {
        const contact = await context.conversationWith(address);
        if (connection.jid.equals(contact)) throw badInput(t('{0} is your own address.', contact));
        const known = roster.items.get(contact);
        await roster.put({
          address: contact,
          name: name ?? known?.name,
          groups: known?.groups ?? [],
        });
        askFor(contact);
      },
    ),

    /** Answers a contact request. Accepting also asks for their presence in return. */
    answerRequest: operation(
      { takes: [text('address'), ['accept', v.boolean()]], mayRepeat: true },
      async (address: string, accept: boolean) => {
        const contact = await context.conversationWith(address);
        sender.send({ address: contact, type: accept ? 'subscribed' : 'unsubscribed' });
        if (accept) askFor(contact);
        // They keep the name that their request had, until they publish one.
        const nickname = profiles.all.get(contact)?.nickname ?? asking.get(contact)?.nickname;
        const naming = accept ? profiles.update(contact, { nickname }) : undefined;
        asking.delete(contact);
        announce();
        await naming;
      },
    ),
  };

  // The server repeats requests at each login until they are answered, so they are not stored.
  return { operations, notes, asking: (): string[] => [...asking.keys()] };
}
