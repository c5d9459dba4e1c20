/** The files in a message. */
import type { Attachment, MessageDetails, SharedFile } from './chat';

export type FileDetails = Pick<MessageDetails, 'file' | 'files'>;

export function filesIn({ file, files }: FileDetails): SharedFile[] {
  return files ?? (file ? [file] : []);
}

export function hasLink(file: SharedFile): file is SharedFile & Attachment {
  return file.url !== undefined;
}
