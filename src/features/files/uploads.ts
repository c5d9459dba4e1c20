/** XEP-0363 HTTP File Upload, version 1.2. */
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { basename, dirname, extname } from 'node:path';
import { Readable } from 'node:stream';
import { https } from '../../connection/network/https';
import { safeFileName, type OutgoingFile } from '../../model/files/transfer';
import { findField } from '../../model/forms/form';
import { t } from '../../model/l10n';
import { formatBytes } from '../../model/limits';
import type { ChatMessage } from '../../model/messages/chat';
import { badInput, NatterError } from '../../model/problem';
import { remember } from '../../model/storage/memory';
import { encryptingFile } from '../../omemo/files';
import { TAG_BYTES } from '../../omemo/primitives';
import type { Jid } from '../../stanza/addresses/jid';
import { Iq } from '../../stanza/iq';
import { xml } from '../../stanza/xml/element';
import type { Encryption } from '../encryption/encryption';
import type { FeatureContext } from '../feature';
import { editorOperation, operation, text } from '../operation';
import type { Outbox } from '../sending/outbox';
import type { Discovery } from '../server/discovery';
import { errorText, type About, type Transfers, type Work } from './transfers';

const NS = 'urn:xmpp:http:upload:0';
const PASSED_ON = ['authorization', 'cookie', 'expires'];

/** The media types that other clients show inline. */
const TYPES: Record<string, string | undefined> = {
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.gif': 'image/gif',
  '.webp': 'image/webp',
  '.mp4': 'video/mp4',
  '.pdf': 'application/pdf',
  '.txt': 'text/plain',
  '.log': 'text/plain',
};

interface Service {
  jid: Jid;
  mostBytes: number;
}

export function createUploads(
  context: FeatureContext,
  discovery: Discovery,
  transfers: Transfers,
  outbox: Outbox,
  encryption: Encryption,
) {
  const { connection } = context;
  let hosts = context.stored.memory.uploadHosts ?? [];
  let known: Service | undefined;
  context.onLogout(() => (known = undefined));

  async function service(): Promise<Service> {
    if (known) return known;
    const { jid, info } =
      (await discovery.services(({ features }) => features.includes(NS)))[0] ?? {};
    if (!jid)
      throw new NatterError(
        'policy',
        t(
          '{0} does not take files. Ask its administrator to turn on HTTP upload.',
          connection.jid.domain,
        ),
      );
    const stated = info?.forms.flatMap((form) => findField(form, 'max-file-size')?.values ?? [])[0];
    return (known = { jid, mostBytes: Number(stated) || Infinity });
  }

  async function check(name: string, size: number): Promise<void> {
    const { mostBytes } = await service();
    if (size === 0) throw badInput(t('{0} is empty.', name));
    if (size <= mostBytes) return;
    throw new NatterError(
      'too-large',
      t(
        '{0} is {1}, and {2} takes files of up to {3}.',
        name,
        formatBytes(size),
        connection.jid.domain,
        formatBytes(mostBytes),
      ),
    );
  }

  async function slotFor(
    filename: string,
    size: number,
    type: string,
  ): Promise<{ put: URL; get: string; headers: Record<string, string> }> {
    const request = xml('request', {
      xmlns: NS,
      filename,
      size: String(size),
      'content-type': type,
    });
    const slot = (await connection.requests.ask(Iq.get(request, (await service()).jid))).child(
      'slot',
      NS,
    );
    const [put, get] = ['put', 'get'].map((name) => slot?.getChild(name, NS));
    const urls = [put, get].flatMap((one) =>
      URL.canParse(one?.attrs.url ?? '') ? new URL(one?.attrs.url ?? '') : [],
    );
    const [to, from] = urls.filter(({ protocol }) => protocol === 'https:');
    if (!to || !from)
      throw new NatterError(
        'no-tls',
        t('{0} offered no HTTPS address for the file, so it was not sent.', connection.jid.domain),
      );
    if (!hosts.includes(from.hostname))
      await context.commit([
        remember('uploadHosts', (hosts = [...hosts, from.hostname].slice(-10))),
      ]);
    const headers = (put?.getChildren('header', NS) ?? [])
      .map(
        (header) =>
          [header.attrs.name ?? '', header.getText()].map((text) =>
            text.replace(/[\r\n]/g, ''),
          ) as [string, string],
      )
      .filter(([name]) => PASSED_ON.includes(name.toLowerCase()));
    return { put: to, get: from.href, headers: Object.fromEntries(headers) };
  }

  async function sizeOf({ path, name }: OutgoingFile): Promise<number> {
    const stats = await stat(path).catch((error: unknown) => {
      throw badInput(t('{0} cannot be read. {1}', name, errorText(error)));
    });
    if (!stats.isFile()) throw badInput(t('{0} is no file. Pack a folder into one first.', name));
    await check(name, stats.size);
    return stats.size;
  }

  async function upload(
    file: OutgoingFile,
    isEncrypted: boolean,
    signal: AbortSignal,
    progress: (done: number, size: number) => void,
  ): Promise<string> {
    const size = await sizeOf(file);
    const extension = extname(safeFileName(file.name)).toLowerCase();
    const secret = isEncrypted ? encryptingFile() : undefined;
    const type = (secret ? undefined : TYPES[extension]) ?? 'application/octet-stream';
    const length = size + (secret ? TAG_BYTES : 0);
    await check(file.name, length);
    // The server sees the name. Other clients need its extension to show a picture.
    const name = secret
      ? randomUUID().slice(0, 8) + extension.slice(0, 10)
      : safeFileName(file.name);
    const { put, get, headers } = await slotFor(name, length, type);
    async function* chunks(): AsyncGenerator<Buffer> {
      let done = 0;
      for await (const chunk of createReadStream(file.path, {
        end: size - 1,
      }) as AsyncIterable<Buffer>) {
        progress((done += chunk.length), size);
        yield chunk;
      }
      if (done < size) throw badInput(t('{0} changed while it was being sent.', file.name));
    }
    const body = Readable.from(secret?.encrypt(chunks()) ?? chunks(), { objectMode: false });
    const { dialler } = await connection.dialler(signal);
    const all = { ...headers, 'content-type': type, 'content-length': String(length) };
    (
      await https(put, dialler, { method: 'PUT', headers: all, body }).finally(() => body.destroy())
    ).destroy();
    return secret?.linkTo(get) ?? get;
  }

  /** Checks that the file can be sent. Returns the transfer that uploads it and then sends its link. */
  async function prepare(
    conversation: string,
    file: OutgoingFile,
  ): Promise<[About, Work<ChatMessage>]> {
    encryption.requireMode(conversation);
    const size = await sizeOf(file);
    const name = safeFileName(file.name);
    let isEncrypted = encryption.isOn(conversation);
    const work: Work<ChatMessage> = async (signal, progress) => {
      isEncrypted ||= encryption.isOn(conversation);
      let url = await upload(file, isEncrypted, signal, progress);
      // Encryption has been turned on meanwhile.
      if (!isEncrypted && (isEncrypted = encryption.isOn(conversation)))
        url = await upload(file, true, signal, progress);
      signal.throwIfAborted();
      return outbox.queue(conversation, url, {
        inThreadOf: file.inThreadOf,
        alsoInConversation: file.alsoInConversation,
        details: { file: { url, name }, ...(isEncrypted && { encryption: 'omemo' }) },
      });
    };
    return [{ conversation, direction: 'up', name, size }, work];
  }

  const operations = {
    /** Uploads a file, and resolves with the message that has its link. It needs a connection. */
    sendFile: operation(
      { takes: [text('to'), text('path')], mayRepeat: false },
      async (to: string, path: string) => {
        const conversation = await context.conversationWith(to);
        return transfers.tryOnce(...(await prepare(conversation, { path, name: basename(path) })));
      },
    ),

    /** Resolves once the upload has begun. Events report its progress, and a failed upload can be retried. */
    startUpload: editorOperation({ mayRepeat: false }, async (to: string, file: OutgoingFile) => {
      const removeCopy = async (): Promise<void> => {
        if (file.isTemporary)
          await rm(dirname(file.path), { recursive: true, force: true }).catch(() => undefined);
      };
      const transfer = await prepare(await context.conversationWith(to), file).catch(
        async (error: unknown) => {
          await removeCopy();
          throw error;
        },
      );
      void transfers.start(...transfer).then(removeCopy);
    }),

    /** Rejects if the server would not take a file of this size. */
    checkUpload: editorOperation({ mayRepeat: true }, check),
  };

  return {
    operations,
    /** The host names at which the account's server stores files. */
    hosts: (): Promise<string[]> =>
      service().then(
        ({ jid }) => [...hosts, jid.asciiDomain],
        () => hosts,
      ),
  };
}
