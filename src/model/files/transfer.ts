/** A file on its way to or from the server. */
export interface Transfer {
  id: string;
  conversation: string;
  direction: 'up' | 'down';
  name: string;
  /** In bytes. Some servers do not say how large a download is. */
  size?: number;
  done: number;
  /** `over`: it has succeeded or been cancelled, and is forgotten. */
  state: 'running' | 'failed' | 'over';
  failure?: string;
}

export interface OutgoingFile {
  path: string;
  name: string;
  /** It is a copy, in a folder of its own, which is removed afterwards. */
  isTemporary?: boolean;
}

export type PictureResult =
  | { url: string }
  /** `mayAsk`: it is shown if the user asks for it. */
  | { refusal: string; mayAsk: boolean };

export function looksLikePicture(name: string, mediaType = ''): boolean {
  return /\.(png|jpe?g|gif|webp)$/i.test(name) || /^image\/(png|jpeg|gif|webp)$/i.test(mediaType);
}

/** Someone else's name for a file, as one that names no folder, device or hidden file on any system. */
export function safeFileName(name: string): string {
  const last = name.split(/[\\/]/).at(-1) ?? '';
  const plain = last.replace(/[\p{Cc}\p{Cf}<>:"|?*]/gu, '').replace(/^[\s.]+/, '');
  const short = Array.from(plain)
    .slice(-80)
    .join('')
    .replace(/^[\s.]+|[\s.]+$/g, '');
  return /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(short) ? `_${short}` : short || 'file';
}
