/** An upload or a download. */
export interface Transfer {
  id: string;
  conversation: string;
  direction: 'up' | 'down';
  name: string;
  /** In bytes. Some servers do not say how large a download is. */
  size?: number;
  done: number;
  /** `over`: the transfer has succeeded or been cancelled, and is no longer listed. */
  state: 'running' | 'failed' | 'over';
  failure?: string;
}

export interface OutgoingFile {
  path: string;
  name: string;
  /** The file is a copy in its own temporary folder, which is removed after the upload. */
  isTemporary?: boolean;
  /** The id of the root of the thread that the file is sent in. */
  inThreadOf?: string;
  alsoInConversation?: boolean;
}

export type PictureResult =
  | { url: string }
  /** `mayAsk`: the picture is shown if the user asks for it. */
  | { refusal: string; mayAsk: boolean };

export function looksLikePicture(name: string, mediaType = ''): boolean {
  return /\.(png|jpe?g|gif|webp)$/i.test(name) || /^image\/(png|jpeg|gif|webp)$/i.test(mediaType);
}

const BINARY_NAME =
  /\.(7z|aac|apk|avi|avif|bin|bmp|bz2|class|deb|dll|dmg|docx?|epub|exe|flac|gz|heic|ico|iso|jar|m4[av]|mkv|mov|mp[34]|msi|o|od[pst]|og[agv]|opus|otf|pdf|pptx?|psd|rar|rpm|so|sqlite|tar|tgz|tiff?|ttf|vsix|wasm|wav|webm|woff2?|xlsx?|xz|zip|zst)$/i;

/** Source files have too many extensions to list, so any file that is not known to be binary may be text. */
export function looksLikeText(name: string, mediaType = ''): boolean {
  // Systems give TypeScript the type of an MPEG stream.
  const isMedia = /^(audio|video|font|image)\/(?!svg|mp2t|vnd\.dlna)/i.test(mediaType);
  return !isMedia && !BINARY_NAME.test(name) && !looksLikePicture(name, mediaType);
}

/** Sanitizes a received file name, so that it names no folder, device or hidden file on any system. */
export function safeFileName(name: string): string {
  const last = name.split(/[\\/]/).at(-1) ?? '';
  const plain = last.replace(/[\p{Cc}\p{Cf}<>:"|?*]/gu, '').replace(/^[\s.]+/, '');
  const short = Array.from(plain)
    .slice(-80)
    .join('')
    .replace(/^[\s.]+|[\s.]+$/g, '');
  return /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(short) ? `_${short}` : short || 'file';
}
