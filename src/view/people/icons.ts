import { access, mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { AvatarLook } from '../../model/panel/panel';
import type { Availability } from '../../model/people/contact';
import type { Directories } from '../directories';
import type { Directory } from '../directory';
import { lookOf } from './person';
import { avatarUrl } from './pictures';

/** An SVG, as a `data:` URL or as the path of a file. */
export type Icon = { url: string } | { path: string };

const DOT = '<circle cx="25" cy="25" r="6"';

/** The presence badges differ in shape as well as in colour. */
const BADGES: Record<Availability, string> = {
  online: `${DOT} fill="#2da44e"/>`,
  away: '<circle cx="25" cy="25" r="4.5" fill="none" stroke="#d29922" stroke-width="3"/>',
  dnd: `${DOT} fill="#e5484d"/><path d="M21.5 25h7" stroke="#fff" stroke-width="2.5"/>`,
  offline: '',
};

/** The initial is one letter or digit, and the picture is base64, so neither can be markup. */
function draw(
  { initial, colour, picture }: AvatarLook,
  availability: Availability | undefined,
): string {
  const badge = availability ? BADGES[availability] : '';
  const image = picture
    ? `<image href="${picture}" width="32" height="32" preserveAspectRatio="xMidYMid slice"/>`
    : `<rect width="32" height="32" fill="${colour}"/><text x="16" y="22.5" fill="#fff" font-family="system-ui,sans-serif" font-size="18" font-weight="600" text-anchor="middle">${initial}</text>`;
  const notch = badge && '<circle cx="25" cy="25" r="8.5"/>';
  const opacity = availability === 'offline' ? 0.45 : 1;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><mask id="m"><circle cx="16" cy="16" r="16" fill="#fff"/>${notch}</mask><g mask="url(#m)" opacity="${opacity}">${image}</g>${badge}</svg>`;
}

/**
 * People's icons for the tree, the tabs and the picker. An icon with a picture is a file, because a
 * `data:` URL would be sent to the editor's window again with every redraw.
 */
export class Icons {
  /** Whether each file is ready, by path: `false` while it is being written, or if writing failed. */
  readonly #files = new Map<string, boolean>();
  readonly #subscription: { dispose(): void };

  constructor(
    directories: Directories,
    private readonly folderOf: (account: string) => string,
  ) {
    this.#subscription = directories.forEach((directory) =>
      directory.listen(({ kind }) => {
        if (!directory.account) this.#forget(directory);
        else if (kind === 'profile' && directory.loaded)
          this.#deleteUnused(directory).catch(() => undefined);
      }),
    );
  }

  /** Returns an icon with the initial until the picture's file is ready, and then requests a redraw. */
  of(directory: Directory, address: string, availability?: Availability): Icon {
    const { hash, ...avatar } = lookOf(directory, address);
    if (hash !== undefined) {
      const path = join(this.folderOf(directory.address), `${hash}-${availability ?? 'plain'}.svg`);
      if (this.#files.get(path)) return { path };
      if (!this.#files.has(path)) {
        const drawWith = (picture: string): string => draw({ ...avatar, picture }, availability);
        this.#write(directory, path, hash, drawWith).catch(() => undefined);
      }
    }
    return {
      url: `data:image/svg+xml;base64,${Buffer.from(draw(avatar, availability)).toString('base64')}`,
    };
  }

  dispose(): void {
    this.#subscription.dispose();
  }

  async #write(
    directory: Directory,
    path: string,
    hash: string,
    drawWith: (picture: string) => string,
  ): Promise<void> {
    const { account } = directory;
    this.#files.set(path, false);
    const picture = account && (await avatarUrl(account, hash));
    if (!picture) return;
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    // Another window may be showing the same file.
    const temporary = `${path}.${process.pid}`;
    await writeFile(temporary, drawWith(picture), { mode: 0o600 });
    // Windows refuses to replace a file that is open, but the existing file has the same picture.
    await rename(temporary, path).catch(() => rm(temporary).then(() => access(path)));
    this.#files.set(path, true);
    directory.redraw();
  }

  async #deleteUnused(directory: Directory): Promise<void> {
    const folder = this.folderOf(directory.address);
    const names = await readdir(folder);
    const isShown = this.#forget(directory);
    for (const name of names) if (!isShown(name)) await rm(join(folder, name), { force: true });
  }

  /** Drops the account's unused files from the cache. Returns a test for whether a file is still in use. */
  #forget({ address, profiles }: Directory): (name: string) => boolean {
    const folder = this.folderOf(address);
    const shown = new Set([...profiles.values()].map(({ avatar }) => avatar));
    const isShown = (name: string): boolean => shown.has(name.split('-')[0]);
    for (const path of this.#files.keys()) {
      if (dirname(path) === folder && !isShown(basename(path))) this.#files.delete(path);
    }
    return isShown;
  }
}
