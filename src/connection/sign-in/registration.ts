/** XEP-0077 In-Band Registration, version 2.4. */
import { randomUUID } from 'node:crypto';
import { formatList, t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { Jid } from '../../stanza/addresses/jid';
import { readForm } from '../../stanza/form';
import { readError, StanzaError } from '../../stanza/stanza-error';
import { CLIENT_NS, xml, type Element } from '../../stanza/xml/element';
import type { Stream } from '../stream';

const NS = 'jabber:iq:register';
const GIVEN = ['username', 'password'];

export function credentials({ local }: Jid, password: string): Element {
  return xml('query', { xmlns: NS }, xml('username', {}, local), xml('password', {}, password));
}

/** Why a password was not changed. ejabberd, as Debian ships it, has no module for that. */
export function explainUnchanged(error: unknown, { domain }: Jid): unknown {
  if (!(error instanceof StanzaError) || error.condition !== 'service-unavailable') return error;
  return new NatterError(
    'account-refused',
    t(
      '{0} does not let people change their password from an app. Ask its administrator, or look at its web site.',
      domain,
    ),
  );
}

/** Runs on an encrypted stream, before authentication. */
export async function register(
  stream: Stream,
  features: Element,
  jid: Jid,
  password: string,
): Promise<void> {
  const { domain } = jid;
  const refused = (message: string): NatterError => new NatterError('account-refused', message);
  const closed = refused(
    t(
      '{0} does not let people create accounts from an app. Ask its administrator, or look at its web site.',
      domain,
    ),
  );
  async function ask(type: 'get' | 'set', query: Element): Promise<Element | undefined> {
    const id = randomUUID();
    stream.write(xml('iq', { xmlns: CLIENT_NS, type, id, to: domain }, query));
    const reply = await stream.next(
      (element) => element.is('iq', CLIENT_NS) && element.attrs.id === id,
    );
    if (reply.attrs.type === 'result') return reply.getChild('query', NS);
    const error = readError(reply.getChild('error', CLIENT_NS));
    if (error.condition === 'conflict')
      throw refused(t('{0} is taken. Choose another name, or sign in.', jid.toString()));
    throw type === 'get'
      ? closed
      : refused(t('{0} did not create the account. {1}', domain, error.message));
  }

  if (!features.getChild('register', 'http://jabber.org/features/iq-register')) throw closed;
  const query = await ask('get', xml('query', { xmlns: NS }));
  const required = readForm(query)
    ?.fields.filter((field) => field.required)
    .map(({ name = '', label = name }) => ({ name, label }));
  const more =
    required?.filter(({ name }) => !GIVEN.includes(name)).map(({ label }) => label) ?? [];
  if (more.length > 0 || !(required ?? query?.getChild('username', NS))) {
    const page = query?.getChild('x', 'jabber:x:oob')?.getChild('url', 'jabber:x:oob')?.getText();
    const what = formatList(more).slice(0, 200);
    const lack =
      more.length > 0
        ? t('{0} asks for more than a name and a password ({1}).', domain, what)
        : t('{0} asks for more than a name and a password.', domain);
    const advice =
      page === undefined
        ? t('Create the account at its web site, then sign in.')
        : t('Create the account at {0}, then sign in.', page.slice(0, 200));
    throw refused(`${lack} ${advice}`);
  }
  await ask('set', credentials(jid, password));
}
