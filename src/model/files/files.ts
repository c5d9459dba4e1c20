import { formatList, t } from '../l10n';
import type { Attachment, MessageDetails, SharedFile } from '../messages/chat';
import { badInput } from '../problem';

export type FileDetails = Pick<MessageDetails, 'file' | 'files'>;

export function filesIn({ file, files }: FileDetails): SharedFile[] {
  return files ?? (file ? [file] : []);
}

/** Selects one of a message's files by index or by URL. An edit cannot give a URL to another file. */
export type WhichFile = number | string;

export function hasLink(file: SharedFile): file is SharedFile & Attachment {
  return file.url !== undefined;
}

/** Throws if the file cannot be downloaded. */
export function pickFile(message: FileDetails, which: WhichFile | undefined): Attachment {
  const files = filesIn(message);
  if (typeof which === 'string') {
    const linked = files.filter(hasLink).find(({ url }) => url === which);
    if (linked) return linked;
    throw badInput(t('The sender has replaced or deleted this file.'));
  }
  const file = files[which ?? Math.max(0, files.findIndex(hasLink))];
  if (!file) throw badInput(t('This message has no file.'));
  if (hasLink(file)) return file;
  throw badInput(
    file.isUnsupported
      ? t('{0} is offered only in a way that Natter cannot fetch.', file.name)
      : t('No link to {0} has come yet.', file.name),
  );
}

export function toFileDetails(files: SharedFile[]): FileDetails {
  const file = files.find(hasLink);
  return { file, files: files.length > (file ? 1 : 0) ? files : undefined };
}

/** An edit announces its files again without the links that arrived later, so those are copied over. */
export function keepingLinks(edited: FileDetails, shown: FileDetails): FileDetails {
  const linkOf = ({ id, name, size }: SharedFile): string | undefined =>
    filesIn(shown).find((one) => one.id === id && one.name === name && one.size === size)?.url;
  return toFileDetails(filesIn(edited).map((file) => ({ ...file, url: file.url ?? linkOf(file) })));
}

/** The body without the file links at its end, since the files are shown separately. */
export function textWithoutLinks(message: FileDetails & { body: string }): string {
  const { body } = message;
  const links = new Set(filesIn(message).map(({ url }) => url));
  if (links.size === 0) return body;
  const hasText = (line: string): boolean =>
    !links.has(line.trim()) && line.split(/\s+/).some((one) => one !== '' && !links.has(one));
  const lines = body.split('\n');
  while (lines.length > 0 && !hasText(lines.at(-1) ?? '')) lines.pop();
  return lines.join('\n');
}

/** All that a forwarded message says, apart from its files' links. */
export function wordsToForward(message: FileDetails & { body: string; subject?: string }): string {
  const captions = filesIn(message)
    .filter(hasLink)
    .map(({ caption }) => caption);
  return [...new Set([message.subject, textWithoutLinks(message), ...captions])]
    .filter(Boolean)
    .join('\n');
}

/** The names and captions, for searching. */
export function wordsOfFiles(details: FileDetails): string {
  return filesIn(details)
    .flatMap(({ name, caption }) => [name, caption ?? []].flat())
    .join(' ');
}

/** Some clients repeat the message's words or the file's name as its caption. */
export function captionToShow({ caption, name }: SharedFile, words: string): string | undefined {
  return caption === name || caption === words.trim() ? undefined : caption;
}

/** The files in a few words: their names, then their captions. */
export function summarizeFiles(message: FileDetails & { body: string }): string {
  const [files, words] = [filesIn(message), textWithoutLinks(message)];
  const names = formatList(files.map(({ name }) => name));
  const captions = [...new Set(files.flatMap((file) => captionToShow(file, words) ?? []))].join(
    ' · ',
  );
  return captions ? `${names}: ${captions}` : names;
}
