/** XEP-0054 vcard-temp, version 1.3, for reading. */
import type { Form, FormField } from '../../model/forms/form';
import { t } from '../../model/l10n';
import { Jid } from '../../stanza/addresses/jid';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { operation, text } from '../operation';
import { unlessLacking } from '../server/refusals';

const NS = 'vcard-temp';

/** Each line of the card, and its path in a vCard. */
const lines = (): [label: string, path: string[]][] => [
  [t('Name'), ['FN']],
  [t('Nickname'), ['NICKNAME']],
  [t('Title'), ['TITLE']],
  [t('Role'), ['ROLE']],
  [t('Organisation'), ['ORG', 'ORGNAME']],
  [t('Email'), ['EMAIL', 'USERID']],
  [t('Phone'), ['TEL', 'NUMBER']],
  [t('Web site'), ['URL']],
  [t('Town'), ['ADR', 'LOCALITY']],
  [t('Country'), ['ADR', 'CTRY']],
  [t('Time zone'), ['TZ']],
  [t('Birthday'), ['BDAY']],
  [t('About'), ['DESC']],
];

async function fetchCard({ connection }: FeatureContext, address: string): Promise<Form> {
  const asking = connection.requests.get(xml('vCard', { xmlns: NS }), Jid.fromWire(address));
  const card = await unlessLacking(asking);
  const fields = lines().flatMap(([label, path]): FormField[] => {
    const found = path.reduce<Element[]>(
      (parents, name) => parents.flatMap((one) => one.getChildren(name, NS)),
      card ? [card] : [],
    );
    const values = found
      .map((one) => one.getText().trim().slice(0, 2000))
      .filter(Boolean)
      .slice(0, 5);
    return values.length > 0
      ? [{ type: 'text-single', label, values, required: false, options: [] }]
      : [];
  });
  return {
    type: 'result',
    fields,
    instructions:
      fields.length > 0 ? undefined : t('They have published nothing about themselves.'),
  };
}

export function profileCards(context: FeatureContext) {
  return {
    /** What someone has published about themselves, as a form to be read. */
    profileCard: operation({ takes: [text('address')], mayRepeat: true }, async (address: string) =>
      fetchCard(context, await context.conversationWith(address)),
    ),
  };
}
