/** Lists the rooms on the user's own server, and creates, configures and destroys a room. */
import { randomBytes } from 'node:crypto';
import * as v from 'valibot';
import type { Form, FormValues } from '../../model/forms/form';
import { FORM, FORM_VALUES } from '../../model/forms/schemas';
import { t } from '../../model/l10n';
import { badInput, NatterError } from '../../model/problem';
import type { ListedRoom } from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { fillIn } from '../../stanza/fill-form';
import { StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';
import { maybeText, operation, text } from '../operation';
import type { Discovery } from '../server/discovery';
import { isRoomService } from './info';
import type { Rooms } from './rooms';
import type { RoomSession } from './session';
import { destroy, presetFor, readSettings, writeSettings } from './settings';

export function roomService(context: FeatureContext, discovery: Discovery, rooms: Rooms) {
  /** A gateway to another network has rooms too, but its identity's type is not `text`. */
  async function services(): Promise<Jid[]> {
    const { domain } = context.connection.jid;
    const found = await discovery.services(
      (info) => isRoomService(info) && info.identities.some(({ type }) => type === 'text'),
    );
    if (found.length > 0) return found.map(({ jid }) => jid);
    throw new NatterError(
      'no-room',
      t('{0} has no rooms of its own. You can still join one elsewhere by its address.', domain),
    );
  }

  async function isFree(jid: Jid): Promise<boolean> {
    const answer = await discovery.ask(jid).catch((error: unknown) => error);
    const isMissing = answer instanceof StanzaError && answer.condition === 'item-not-found';
    return isMissing && !rooms.get(jid.toString());
  }

  /** Destroys the new room if it cannot be made as private as was asked for. */
  async function setUp(room: RoomSession, name: string, isPrivate: boolean): Promise<void> {
    try {
      const form = await readSettings(context, room.jid);
      await writeSettings(context, room.jid, fillIn(form, presetFor(name, isPrivate)));
      await room.refreshInfo();
      if (room.info?.isPrivate !== isPrivate) throw new StanzaError('not-allowed', 'cancel');
    } catch (error) {
      await destroy(context, room.jid).catch(() => undefined);
      if (!(error instanceof StanzaError)) throw error;
      throw new NatterError(
        'room-refused',
        t('{0} did not let you set up such a room. {1}', room.jid.domain, error.message),
      );
    }
    if (!room.info.hasArchive)
      context.tell(
        t(
          '{0} keeps no history for “{1}”, so people miss what is said while they are away.',
          room.jid.domain,
          name,
        ),
      );
  }

  return {
    /** The public rooms on the user's server. */
    listRooms: operation({ takes: [], mayRepeat: true }, async (): Promise<ListedRoom[]> => {
      const lists = await Promise.all((await services()).map((host) => discovery.items(host)));
      return lists.flat().map(({ address, name }) => ({ address, name }));
    }),

    /** Creates a room on the user's server, joins it, and resolves with its address. */
    createRoom: operation(
      { takes: [text('name'), ['kind', v.picklist(['private', 'public'])]], mayRepeat: false },
      async (name: string, kind: 'private' | 'public') => {
        const title = name.replace(/\s+/g, ' ').trim();
        if (title === '') throw badInput(t('A room needs a name.'));
        const [{ domain }] = (await services()) as [Jid];
        const words = title
          .normalize('NFKD')
          .toLowerCase()
          .replace(/\p{M}/gu, '')
          .match(/[a-z\d]+/g);
        const slug = words?.join('-').slice(0, 40) ?? 'room';
        let jid = Jid.of(slug, domain);
        if (!words || !(await isFree(jid)))
          jid = Jid.of(`${slug}-${randomBytes(3).toString('hex')}`, domain);
        await rooms.join(jid, { create: (room) => setUp(room, title, kind === 'private') });
        return jid.toString();
      },
    ),

    /** A room's settings, as a form. Only the room's owner may read them. */
    roomSettings: operation({ takes: [text('room')], mayRepeat: true }, async (room: string) =>
      readSettings(context, (await rooms.joinedAt(room)).jid),
    ),

    /** Submits the form from `roomSettings`. A field that is not in `values` keeps its value. */
    configureRoom: operation(
      { takes: [text('room'), ['form', FORM], ['values', FORM_VALUES]], mayRepeat: true },
      async (room: string, form: Form, values: FormValues) => {
        const session = await rooms.joinedAt(room);
        await writeSettings(context, session.jid, fillIn(form, values));
        await session.refreshInfo();
      },
    ),

    /** Closes a room for good, for everyone. */
    destroyRoom: operation(
      { takes: [text('room'), maybeText('reason')], mayRepeat: false },
      async (room: string, reason?: string) =>
        destroy(context, (await rooms.joinedAt(room)).jid, reason),
    ),
  };
}
