/** Fetching the files in messages, and naming a file that is sent (XEP-0066, version 1.5). */
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import * as v from 'valibot';
import { https, readUpTo } from '../../connection/network/https';
import { onlyPublic } from '../../connection/network/public-address';
import { pickFile, type WhichFile } from '../../model/files/files';
import { pictureType } from '../../model/files/picture';
import type { PictureResult } from '../../model/files/transfer';
import { t } from '../../model/l10n';
import { formatBytes, LIMITS } from '../../model/limits';
import type { Attachment, ChatMessage } from '../../model/messages/chat';
import { NatterError, toProblem } from '../../model/problem';
import { readFileLink } from '../../omemo/files';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { editorOperation, maybe, operation, text } from '../operation';
import type { Roster } from '../people/roster';
import type { Rooms } from '../rooms/rooms';
import { DownloadFile } from './download-file';
import { OOB_NS } from './shared-files';
import { errorText, type About, type Transfers, type Work } from './transfers';

/** Pictures are cached only in memory, so that none stays on disk after its message is deleted. */
const CACHE_CHARACTERS = 32 * 1024 * 1024;

function decrypted(url: string, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  return readFileLink(url)?.decrypt(chunks) ?? chunks;
}

export function attachments(
  context: FeatureContext,
  { transfers, roster, rooms }: { transfers: Transfers; roster: Roster; rooms: Rooms },
  uploadHosts: () => Promise<string[]>,
) {
  const { connection, envelopes } = context;
  const cache = new Map<string, string>();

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
      checkHost: onlyPublic(dialler, [...hosts, ...(await uploadHosts())]),
    });
  }

  /** The decrypted file, in memory, or `undefined` if it is too large. */
  async function fetchWhole(url: string, most: number): Promise<Buffer | undefined> {
    const fetched = await readUpTo(
      await get(url, AbortSignal.timeout(6 * connection.deadlineMs)),
      most,
    );
    return fetched && buffer(decrypted(url, Readable.from([fetched])));
  }

  async function fetchPicture(url: string): Promise<PictureResult> {
    const bytes = await fetchWhole(url, LIMITS.inlinePictureBytes);
    if (!bytes)
      return {
        refusal: t(
          'It is over {0}, so it is not shown here.',
          formatBytes(LIMITS.inlinePictureBytes),
        ),
        mayAsk: false,
      };

    const type = pictureType(bytes);
    if (!type) return { refusal: t('It is not a picture.'), mayAsk: false };
    const data = `data:${type};base64,${bytes.toString('base64')}`;
    let total = data.length;
    for (const [other, { length }] of [...cache].reverse())
      if ((total += length) > CACHE_CHARACTERS) cache.delete(other);
    cache.set(url, data);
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

  async function prepare(
    id: string,
    path: string,
    which?: WhichFile,
  ): Promise<[About, Work<void>]> {
    const { file, conversation } = await fileIn(id, which);
    const target = new DownloadFile(path);
    const work: Work<void> = async (signal, progress) => {
      if (!target.isWhole) await download(file.url, target, signal, progress);
      await target.name();
    };
    return [{ conversation, direction: 'down', name: file.name }, work];
  }

  return {
    /** The picture in a message, as a `data:` URL. `isAsked`: the user has asked to see it. */
    picture: editorOperation(
      { mayRepeat: true },
      async (id: string, isAsked: boolean, which?: WhichFile): Promise<PictureResult> => {
        const { file, conversation, direction } = await fileIn(id, which);
        // Fetching reveals to the sender's server where the user is, and that they are looking.
        const isTrusted =
          direction === 'out' ||
          (rooms.get(conversation)?.saved.isPrivate ?? roster.items.has(conversation));
        const known = cache.get(file.url);
        if (known !== undefined) return { url: known };
        if ((!isTrusted || file.isOnRequest) && !isAsked) return { refusal: '', mayAsk: true };
        return fetchPicture(file.url).catch((error: unknown) => ({
          refusal: errorText(error),
          mayAsk: !['policy', 'no-tls'].includes(toProblem(error).code),
        }));
      },
    ),

    /** The bytes of a file that the user opens. They are never written to disk. */
    readFile: editorOperation(
      { mayRepeat: true },
      async (id: string, which: WhichFile): Promise<Uint8Array> => {
        const { name, url } = (await fileIn(id, which)).file;
        const bytes = await fetchWhole(url, LIMITS.sourceFileBytes).catch((error: unknown) => {
          throw new NatterError(toProblem(error).code, errorText(error));
        });
        if (bytes) return bytes;
        throw new NatterError(
          'too-large',
          t('{0} is over {1}. Save it to open it.', name, formatBytes(LIMITS.sourceFileBytes)),
        );
      },
    ),

    /** Saves a message's first file, or the one with this index or link. It replaces what is at `path`. */
    saveFile: operation(
      {
        takes: [text('id'), text('path'), ['which', maybe(v.union([v.number(), v.string()]))]],
        mayRepeat: false,
      },
      async (id: string, path: string, which?: WhichFile) =>
        transfers.tryOnce(...(await prepare(id, path, which))),
    ),

    /** Like `saveFile`, but after a failure it waits for a retry. Resolves with `false` if it is cancelled. */
    downloadFile: editorOperation(
      { mayRepeat: false },
      async (id: string, path: string, which?: WhichFile) =>
        transfers.start(...(await prepare(id, path, which))),
    ),
  };
}
