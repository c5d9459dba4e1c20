/** The files in a message. */
import type { Attachment, MessageDetails, SharedFile } from './chat';
import { formatList } from './l10n';

export type FileDetails = Pick<MessageDetails, 'file' | 'files'>;

export function filesIn({ file, files }: FileDetails): SharedFile[] {
  return files ?? (file ? [file] : []);
}

export function hasLink(file: SharedFile): file is SharedFile & Attachment {
  return file.url !== undefined;
}

export function toFileDetails(files: SharedFile[]): FileDetails {
  const file = files.find(hasLink);
  return { file, files: files.length > (file ? 1 : 0) ? files : undefined };
}

/** An edit announces its files again, without the links that have followed the first announcement. */
export function keepingLinks(edited: FileDetails, shown: FileDetails): FileDetails {
  const linkOf = ({ id, name, size }: SharedFile): string | undefined =>
    filesIn(shown).find((one) => one.id === id && one.name === name && one.size === size)?.url;
  return toFileDetails(filesIn(edited).map((file) => ({ ...file, url: file.url ?? linkOf(file) })));
}

/** The body, unless it is only the links of the files, which are shown by themselves. */
export function wordsBesideFiles(message: FileDetails & { body: string }): string {
  const { body } = message;
  const links = filesIn(message).map(({ url }) => url);
  const isLink = (line: string): boolean => line.split(/\s+/).every((one) => links.includes(one));
  const lines = links.length > 0 ? body.trim().split(/\s*\n\s*/) : [body];
  return lines.every((line) => links.includes(line) || isLink(line)) ? '' : body;
}

/** The names and captions, for searching. */
export function wordsOfFiles(details: FileDetails): string {
  return filesIn(details)
    .flatMap(({ name, caption }) => [name, caption ?? []].flat())
    .join(' ');
}

/** The files in a few words: their names, then their captions. */
export function summarizeFiles(details: FileDetails): string {
  const files = filesIn(details);
  const names = formatList(files.map(({ name }) => name));
  const captions = [...new Set(files.flatMap(({ caption }) => caption ?? []))].join(' · ');
  return captions ? `${names}: ${captions}` : names;
}
