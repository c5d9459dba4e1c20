/** Fetching the files in messages, and naming a file that is sent (XEP-0066, version 1.5). */
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { https, readUpTo } from '../../connection/network/https';
import { onlyPublic } from '../../connection/network/public-address';
import { pickFile, type WhichFile } from '../../model/files/files';
import { pictureType } from '../../model/files/picture';
import type { PictureResult } from '../../model/files/transfer';
import { t } from '../../model/l10n';
import { formatBytes, LIMITS } from '../../model/limits';
import type { Attachment, ChatMessage } from '../../model/messages/chat';
import { toProblem } from '../../model/problem';
import { readFileLink } from '../../omemo/files';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import type { Roster } from '../people/roster';
import type { Rooms } from '../rooms/rooms';
import { DownloadFile } from './download-file';
import { OOB_NS } from './shared-files';
import { whyNot, type Transfers, type Work } from './transfers';
import type { Uploads } from './uploads';

/** Pictures are kept in memory alone, so that none outlasts its message on disk. */
const KEPT_CHARACTERS = 32 * 1024 * 1024;

export interface Attachments {
  save(id: string, path: string, which?: WhichFile): Promise<boolean>;
  picture(id: string, isAsked: boolean, which?: WhichFile): Promise<PictureResult>;
}

function decrypted(url: string, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  return readFileLink(url)?.decrypt(chunks) ?? chunks;
}

export function attachments(
  context: FeatureContext,
  {
    transfers,
    uploads,
    roster,
    rooms,
  }: { transfers: Transfers; uploads: Uploads; roster: Roster; rooms: Rooms },
): Attachments {
  const { connection, envelopes } = context;
  const kept = new Map<string, string>();

  envelopes.on('leaving', ({ item: { fileUrl }, message }) => {
    if (fileUrl?.startsWith('https:'))
      message.append(xml('x', { xmlns: OOB_NS }, xml('url', {}, fileUrl)));
  });

  async function fileIn(
    id: string,
    which?: WhichFile,
  ): Promise<ChatMessage & { file: Attachment }> {
    const { message } = await context.lookUp(id);
    return { ...message, file: pickFile(message, which) };
  }

  async function get(url: string, signal: AbortSignal): Promise<IncomingMessage> {
    const { dialler, hosts } = await connection.dialler(signal);
    return https(new URL(readFileLink(url)?.url ?? url), dialler, {
      vet: onlyPublic(dialler, [...hosts, ...(await uploads.hosts())]),
    });
  }

  async function fetchPicture(url: string): Promise<PictureResult> {
    const fetched = await readUpTo(
      await get(url, AbortSignal.timeout(6 * connection.deadlineMs)),
      LIMITS.inlinePictureBytes,
    );
    if (!fetched)
      return {
        refusal: t(
          'It is over {0}, so it is not shown here.',
          formatBytes(LIMITS.inlinePictureBytes),
        ),
        mayAsk: false,
      };
    const bytes = await buffer(decrypted(url, Readable.from([fetched])));
    const type = pictureType(bytes);
    if (!type) return { refusal: t('It is not a picture.'), mayAsk: false };
    const data = `data:${type};base64,${bytes.toString('base64')}`;
    let total = data.length;
    for (const [other, { length }] of [...kept].reverse())
      if ((total += length) > KEPT_CHARACTERS) kept.delete(other);
    kept.set(url, data);
    return { url: data };
  }

  async function download(
    url: string,
    target: DownloadFile,
    ...[signal, progress]: Parameters<Work>
  ): Promise<void> {
    const response = await get(url, signal);
    const size = Number(response.headers['content-length']) || undefined;
    async function* counted(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      let done = 0;
      for await (const chunk of chunks) {
        progress((done += chunk.length), size);
        yield chunk;
      }
    }
    try {
      await target.write(decrypted(url, counted(response)), signal);
    } finally {
      response.destroy();
    }
  }

  return {
    async picture(id, isAsked, which) {
      const { file, conversation, direction } = await fileIn(id, which);
      // Fetching tells the sender's server where the user is, and that they are looking.
      const isTrusted =
        direction === 'out' ||
        (rooms.get(conversation)?.saved.isPrivate ?? roster.items.has(conversation));
      const known = kept.get(file.url);
      if (known !== undefined) return { url: known };
      if ((!isTrusted || file.isOnRequest) && !isAsked) return { refusal: '', mayAsk: true };
      return fetchPicture(file.url).catch((error: unknown) => ({
        refusal: whyNot(error),
        mayAsk: !['policy', 'no-tls'].includes(toProblem(error).code),
      }));
    },

    async save(id, path, which) {
      const { file, conversation } = await fileIn(id, which);
      const target = new DownloadFile(path);
      return transfers.start(
        { conversation, direction: 'down', name: file.name },
        async (signal, progress) => {
          if (!target.isWhole) await download(file.url, target, signal, progress);
          await target.name();
        },
      );
    },
  };
}
