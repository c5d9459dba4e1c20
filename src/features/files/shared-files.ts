/**
 * Reading the files in a message: XEP-0066 Out of Band Data, version 1.5; XEP-0447 Stateless File
 * Sharing, version 0.3, with XEP-0367 Message Attaching, version 0.3, and XEP-0448's encrypted sources,
 * version 0.2; XEP-0385 Stateless Inline Media Sharing, version 0.2; and XEP-0454's links. A sender may
 * describe one file in all of these ways.
 */
import { toFileDetails } from '../../model/files/files';
import { safeFileName } from '../../model/files/transfer';
import { LIMITS } from '../../model/limits';
import type { SharedFile } from '../../model/messages/chat';
import { readFileLink } from '../../omemo/files';
import { child } from '../../stanza/xml/child';
import type { Element } from '../../stanza/xml/element';
import { referenceIn, STAGES, type Envelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { BEFORE_CUTTING, type Fallbacks } from '../messages/fallbacks';
import { REFERENCE_NS } from '../notifications/mentions';

export const OOB_NS = 'jabber:x:oob';
const SFS_NS = 'urn:xmpp:sfs:0';
const METADATA_NS = 'urn:xmpp:file:metadata:0';
const URL_DATA_NS = 'http://jabber.org/protocol/url-data';
const ENCRYPTED_NS = 'urn:xmpp:esfs:0';
const GCM = 'urn:xmpp:ciphers:aes-256-gcm-nopadding:0';
const SIMS_NS = 'urn:xmpp:sims:1';
const ATTACH_NS = 'urn:xmpp:message-attaching:1';

const LONGEST_LINK = 4096;
const MOST_LINKS = 10;

/** What one element says of a file. */
interface Described extends Partial<Omit<SharedFile, 'url'>> {
  /** The best link first. */
  links: string[];
  /** Applies only if no description of the file has a link. */
  isUnsupported?: boolean;
}

/** Only HTTPS is fetched, so plain HTTP comes last. Links of any other kind are left out. */
function usable(given: (string | undefined)[]): string[] {
  const links = given
    .slice(0, MOST_LINKS)
    .map((text = '') => text.trim())
    .filter((link) => {
      const url = readFileLink(link)?.url ?? link;
      return link.length <= LONGEST_LINK && /^https?:\/\//i.test(url) && URL.canParse(url);
    });
  return links.sort((a, b) => Number(/^http:/i.test(a)) - Number(/^http:/i.test(b)));
}

function nameIn(link: string): string {
  const last = new URL(readFileLink(link)?.url ?? link).pathname.split('/').at(-1) ?? '';
  try {
    return decodeURIComponent(last);
  } catch {
    return last;
  }
}

function textOf(parent: Element | undefined, name: string): string | undefined {
  return (
    parent
      ?.getChild(name, parent.getNS() ?? '')
      ?.getText()
      .trim() || undefined
  );
}

function readMetadata(file: Element | undefined): Omit<Described, 'links'> {
  const size = textOf(file, 'size') ?? '';
  return {
    name: textOf(file, 'name'),
    caption: textOf(file, 'desc'),
    size: /^\d{1,15}$/.test(size) ? Number(size) : undefined,
    mediaType: /^[\w.+-]{1,64}\/[\w.+-]{1,128}/.exec(textOf(file, 'media-type') ?? '')?.[0],
  };
}

function targetsIn(sources: Element | undefined): string[] {
  return sources?.getChildren('url-data', URL_DATA_NS).map(({ attrs }) => attrs.target ?? '') ?? [];
}

/** With this cipher the file has the same format as one behind a XEP-0454 link, so such a link is built. */
function readEncrypted(encrypted: Element): string[] {
  const [iv = '', key = ''] = ['iv', 'key'].map((name) =>
    Buffer.from(textOf(encrypted, name) ?? '', 'base64').toString('hex'),
  );
  if (encrypted.attrs.cipher !== GCM || key.length !== 64 || iv.length > 32) return [];
  return targetsIn(encrypted.getChild('sources', SFS_NS))
    .filter((url) => url.startsWith('https:'))
    .map((url) => `${url.replace('https:', 'aesgcm:').replace(/#.*/s, '')}#${iv}${key}`);
}

function readSources(sources: Element | undefined): string[] {
  const encrypted = sources?.getChildren('encrypted', ENCRYPTED_NS).flatMap(readEncrypted) ?? [];
  return usable([...encrypted, ...targetsIn(sources)]);
}

function readStateless(stanza: Element): Described[] {
  const shared = stanza.getChildren('file-sharing', SFS_NS).map((sharing) => ({
    ...readMetadata(sharing.getChild('file', METADATA_NS)),
    id: sharing.attrs.id?.slice(0, LIMITS.idLength),
    isOnRequest: sharing.attrs.disposition === 'attachment' || undefined,
    links: readSources(sharing.getChild('sources', SFS_NS)),
    isUnsupported: !!sharing.getChild('sources', SFS_NS)?.getChildElements().length,
  }));
  const attached = stanza.getChildren('sources', SFS_NS).map((sources) => ({
    id: sources.attrs.id?.slice(0, LIMITS.idLength),
    links: readSources(sources),
  }));
  return [...shared, ...attached.filter(({ links }) => links.length > 0)];
}

function readInlineMedia(stanza: Element): Described[] {
  return stanza
    .getChildren('reference', REFERENCE_NS)
    .flatMap((reference) => reference.getChildren('media-sharing', SIMS_NS))
    .map((sharing) => {
      const sources = sharing.getChild('sources', SIMS_NS)?.getChildren('reference', REFERENCE_NS);
      // The namespace of `<file/>` depends on the sender's version of Jingle File Transfer.
      const file = sharing.getChildElements().find(({ name }) => name === 'file');
      const links = usable(sources?.map(({ attrs }) => attrs.uri) ?? []);
      return { ...readMetadata(file), links, isUnsupported: true };
    });
}

function readOutOfBand(stanza: Element): Described[] {
  return stanza
    .getChildren('x', OOB_NS)
    .map((x) => ({ caption: textOf(x, 'desc'), links: usable([textOf(x, 'url')]) }))
    .filter(({ links }) => links.length > 0);
}

/** Shows a link that Natter does not fetch, such as `ftp:`, as text if it has a caption or the body is empty. */
function wordsOfOtherLinks(stanza: Element, body = ''): string[] {
  return stanza
    .getChildren('x', OOB_NS)
    .slice(0, LIMITS.files)
    .flatMap((x) => {
      const [link = '', caption] = [textOf(x, 'url'), textOf(x, 'desc')];
      if (usable([link]).length > 0 || (body !== '' && caption === undefined)) return [];
      const isLink = link.length <= LONGEST_LINK && URL.canParse(link);
      return [caption ?? '', isLink ? link : ''].filter((words) => !body.includes(words));
    });
}

/** An encrypted file is sent as a body with only its link, which a thumbnail may follow. */
function encryptedLinks(body = ''): string[] {
  if (!body.startsWith('aesgcm:')) return [];
  const lines = body.split('\n').map((line) => line.trim());
  const links = lines.filter((line) => !/^(data:image\/\S*)?$/.test(line));
  const isFile = (link: string): boolean => !!readFileLink(link) && usable([link]).length > 0;
  return links.length <= LIMITS.files && links.every(isFile) ? links : [];
}

/** Merges descriptions from a less detailed protocol into those from more detailed ones. */
function merge(files: Described[], others: Described[]): Described[] {
  const earlier = [...files];
  for (const other of others.slice(0, LIMITS.files)) {
    const name = other.name ?? other.links.map(nameIn)[0];
    const isOnlyOne = earlier.length === 1 && others.length === 1;
    const same =
      files.find(({ links }) => links.some((link) => other.links.includes(link))) ??
      earlier.find(
        (one) =>
          (one.links.length === 0 || other.links.length === 0) && (isOnlyOne || one.name === name),
      );
    if (same) {
      same.caption ??= other.caption;
      same.name ??= other.name;
      if (same.links.length === 0) same.links = other.links;
    } else files.push(other);
  }
  return files.slice(0, LIMITS.files);
}

function toFile({ links: [url], name, caption, isUnsupported, ...rest }: Described): SharedFile {
  return {
    url,
    name: safeFileName(name ?? (url === undefined ? '' : nameIn(url))),
    caption: caption?.slice(0, LIMITS.captionLength).replace(/[\ud800-\udbff]$/, ''),
    isUnsupported: (url === undefined && isUnsupported) || undefined,
    ...rest,
  };
}

export function sharedFiles({ envelopes, advertise }: FeatureContext, fallbacks: Fallbacks): void {
  advertise(OOB_NS, SFS_NS);
  const described = new WeakMap<Envelope, Described[]>();

  envelopes.on(
    'message',
    (envelope) => {
      const files = [readStateless, readInlineMedia, readOutOfBand]
        .map((read) => read(envelope.element))
        .reduce(merge, []);
      if (files.length === 0) return;
      described.set(envelope, files);
      // The fallback may be the only way to a file that has no link here, or that is past the limit.
      if (files.length < LIMITS.files && files.every(({ links }) => links.length > 0)) {
        const namespaces = [OOB_NS, SFS_NS, SIMS_NS, ATTACH_NS];
        fallbacks.understood(envelope, { namespaces, standsAlone: true });
      }
    },
    BEFORE_CUTTING,
  );

  envelopes.on(
    'message',
    (envelope) => {
      const { message, details } = envelope;
      const encrypted = encryptedLinks(message.body);
      const files = merge(
        described.get(envelope) ?? [],
        encrypted.map((link) => ({ links: [link] })),
      ).map(toFile);
      const others = wordsOfOtherLinks(envelope.element, message.body);
      if (files.length > 0) Object.assign(details, toFileDetails(files));
      if (encrypted.length > 0) message.body = encrypted.join('\n');
      if (others.length > 0) message.body = [message.body || [], others].flat().join('\n');
    },
    STAGES.details,
  );

  envelopes.on(
    'message',
    [child('sources', SFS_NS), child('attach-to', ATTACH_NS)],
    (envelope, { attrs: { id: target } }) => {
      if (!target || !envelope.details.file) return;
      const reference = referenceIn(envelope, target);
      envelope.changes = envelope.changes.map((message) =>
        message.kind === 'message' ? { kind: 'file-links', reference, message } : message,
      );
    },
    STAGES.meaning,
  );
}
