/** The elements and nodes of XEP-0384 OMEMO Encryption, versions 0.3 (legacy OMEMO) and 0.9 (OMEMO 2). */
import { toBytes } from '../../omemo/primitives';
import type { Wrapped } from '../../omemo/sessions';
import { V2, type EncryptedContent, type Version } from '../../omemo/versions';
import type { Bundle, PublicKey } from '../../omemo/x3dh';
import type { Jid } from '../../stanza/addresses/jid';
import { xml, type Element } from '../../stanza/xml/element';

/** One device, and the OMEMO version that is used with it. */
export interface Peer {
  address: string;
  id: number;
  version: Version;
}

const NAMES = {
  legacy: {
    xmlns: 'eu.siacs.conversations.axolotl',
    list: 'list',
    signed: ['signedPreKeyPublic', 'signedPreKeyId'],
    signature: 'signedPreKeySignature',
    identity: 'identityKey',
    preKey: ['preKeyPublic', 'preKeyId'],
    exchange: 'prekey',
  },
  v2: {
    xmlns: 'urn:xmpp:omemo:2',
    list: 'devices',
    signed: ['spk', 'id'],
    signature: 'spks',
    identity: 'ik',
    preKey: ['pk', 'id'],
    exchange: 'kex',
  },
} as const;

export const namespaceOf = (version: Version): string => NAMES[version.name].xmlns;

export function listNode(version: Version): string {
  return namespaceOf(version) + (version === V2 ? ':devices' : '.devicelist');
}

/** Legacy OMEMO has a node for each device, whose one item may have any id. */
export function bundleNode(version: Version, id: number): [node: string, item?: string] {
  const xmlns = namespaceOf(version);
  return version === V2 ? [`${xmlns}:bundles`, String(id)] : [`${xmlns}.bundles:${id}`];
}

function readId(text = ''): number | undefined {
  return /^\d{1,10}$/.test(text) && Number(text) < 2 ** 32 ? Number(text) : undefined;
}

const bytesIn = (element: Element | undefined): Buffer =>
  Buffer.from(element?.getText() ?? '', 'base64');

/** Each device's attributes by its id. They are preserved, since other clients keep a label there. */
export type DeviceList = Map<number, Element['attrs']>;

export function readList(version: Version, payload: Element | undefined): DeviceList {
  const devices = payload?.getChildren('device', namespaceOf(version)) ?? [];
  return new Map(
    devices.flatMap(({ attrs: { id, label, labelsig } }) => {
      const number = readId(id);
      return number ? [[number, { id, label, labelsig }]] : [];
    }),
  );
}

export function writeList(version: Version, list: DeviceList): Element {
  const { list: name, xmlns } = NAMES[version.name];
  return xml(
    name,
    { xmlns },
    [...list.values()].map((attrs) => xml('device', attrs)),
  );
}

/** Throws if the bundle is malformed. */
export function readBundle(version: Version, bundle: Element): Bundle {
  const names = NAMES[version.name];
  const child = (name: string): Element | undefined => bundle.getChild(name, names.xmlns);
  function key(element: Element | undefined, attribute: string): PublicKey {
    const id = readId(element?.attrs[attribute]);
    if (id === undefined) throw new Error('A key has no id.');
    return { id, public: version.readKey(bytesIn(element)) };
  }
  const identity = bytesIn(child(names.identity));
  const preKeys = child('prekeys')?.getChildren(names.preKey[0], names.xmlns) ?? [];
  return {
    identity: version === V2 ? toBytes(identity) : version.readKey(identity),
    signedPreKey: key(child(names.signed[0]), names.signed[1]),
    signature: bytesIn(child(names.signature)),
    preKeys: preKeys.slice(0, 200).map((element) => key(element, names.preKey[1])),
  };
}

export function writeBundle(version: Version, bundle: Bundle): Element {
  const names = NAMES[version.name];
  const key = ([name, attribute]: readonly [string, string], one: PublicKey): Element =>
    xml(name, { [attribute]: String(one.id) }, toBytes(version.writeKey(one.public)));
  return xml(
    'bundle',
    { xmlns: names.xmlns },
    key(names.signed, bundle.signedPreKey),
    xml(names.signature, {}, toBytes(bundle.signature)),
    xml(names.identity, {}, toBytes(version.writeKey(bundle.identity))),
    xml(
      'prekeys',
      {},
      bundle.preKeys.map((one) => key(names.preKey, one)),
    ),
  );
}

export interface Encrypted extends Omit<EncryptedContent, 'secret'> {
  version: Version;
  sender: number;
  /** The keys for this device. Legacy OMEMO may have several, since two people's devices can share an id. */
  keys: Wrapped[];
}

export function readEncrypted(
  version: Version,
  message: Element,
  own: { jid: Jid; id: number | undefined },
): Encrypted | undefined {
  const { xmlns, exchange } = NAMES[version.name];
  const encrypted = message.getChild('encrypted', xmlns);
  const header = encrypted?.getChild('header', xmlns);
  if (!encrypted) return undefined;
  const holders =
    version === V2
      ? header?.getChildren('keys', xmlns).filter(({ attrs }) => own.jid.equals(attrs.jid))
      : header && [header];
  const keys = (holders ?? [])
    .flatMap((holder) => holder.getChildren('key', xmlns))
    .filter(({ attrs }) => own.id !== undefined && readId(attrs.rid) === own.id)
    .slice(0, 4)
    .map((key) => ({
      data: bytesIn(key),
      isExchange: ['1', 'true'].includes(key.attrs[exchange] ?? ''),
    }));
  const payload = bytesIn(encrypted.getChild('payload', xmlns));
  return {
    version,
    sender: readId(header?.attrs.sid) ?? 0,
    keys,
    payload: payload.length > 0 ? payload : undefined,
    iv: bytesIn(header?.getChild('iv', xmlns)),
  };
}

export function writeEncrypted(
  version: Version,
  sender: number,
  { payload, iv }: EncryptedContent,
  keys: (Peer & Wrapped)[],
): Element {
  const { xmlns, exchange } = NAMES[version.name];
  const write = ({ id, data, isExchange }: Peer & Wrapped): Element =>
    xml('key', { rid: String(id), [exchange]: isExchange ? 'true' : undefined }, toBytes(data));
  const byPerson = [...new Set(keys.map(({ address }) => address))].map((jid) =>
    xml('keys', { jid }, keys.filter(({ address }) => address === jid).map(write)),
  );
  return xml(
    'encrypted',
    { xmlns },
    xml(
      'header',
      { sid: String(sender) },
      version === V2 ? byPerson : keys.map(write),
      iv && xml('iv', {}, toBytes(iv)),
    ),
    payload && xml('payload', {}, toBytes(payload)),
  );
}
