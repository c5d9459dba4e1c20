/** What a room's owner does (XEP-0045, section 10). */
import type { Form, FormField, FormValues } from '../../model/forms/form';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { Jid } from '../../stanza/addresses/jid';
import { readForm, writeForm } from '../../stanza/form';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { ROOM_NS } from './info';

const NS = `${ROOM_NS}#owner`;

async function set({ connection }: FeatureContext, room: Jid, child: Element): Promise<void> {
  await connection.requests.set(xml('query', { xmlns: NS }, child), room);
}

export async function readSettings({ connection }: FeatureContext, room: Jid): Promise<Form> {
  const form = readForm(await connection.requests.get(xml('query', { xmlns: NS }), room));
  if (form) return form;
  throw new NatterError('room-refused', t('{0} has no settings.', room.toString()));
}

export function writeSettings(
  context: FeatureContext,
  room: Jid,
  fields: Partial<FormField>[],
): Promise<void> {
  return set(context, room, writeForm({ type: 'submit', fields }));
}

export function destroy(context: FeatureContext, room: Jid, reason?: string): Promise<void> {
  return set(context, room, xml('destroy', {}, reason ? xml('reason', {}, reason) : undefined));
}

/** A new room is locked until its owner has submitted a configuration. */
export function acceptDefaults(context: FeatureContext): (room: { jid: Jid }) => Promise<void> {
  return ({ jid }) => writeSettings(context, jid, []);
}

/** Servers differ in what they call a setting, so the preset includes each name. */
export function presetFor(name: string, isPrivate: boolean): FormValues {
  const [yes, ifPrivate] = [['1'], [isPrivate ? '1' : '0']];
  return {
    'muc#roomconfig_roomname': [name],
    'muc#roomconfig_persistentroom': yes,
    'muc#roomconfig_enablearchiving': yes,
    mam: yes,
    'muc#roomconfig_membersonly': ifPrivate,
    'muc#roomconfig_publicroom': [isPrivate ? '0' : '1'],
    'muc#roomconfig_whois': [isPrivate ? 'anyone' : 'moderators'],
    'muc#roomconfig_changesubject': ifPrivate,
    'muc#roomconfig_allowinvites': yes,
    '{http://prosody.im/protocol/muc}roomconfig_allowmemberinvites': yes,
  };
}
