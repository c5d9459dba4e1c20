import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Availability } from '../model/contact';
import type { Face } from '../model/panel';
import type { Directory } from './directory';
import { faceOf } from './person';
import { avatarUrl } from './pictures';

/** An SVG, as a `data:` URL or as the path of a file. */
export type Icon = { url: string } | { path: string };

const DOT = '<circle cx="25" cy="25" r="6"';

/** Each has a shape of its own as well as a colour. */
const MARKS: Record<Availability, string> = {
  online: `${DOT} fill="#2da44e"/>`,
  away: '<circle cx="25" cy="25" r="4.5" fill="none" stroke="#d29922" stroke-width="3"/>',
  dnd: `${DOT} fill="#e5484d"/><path d="M21.5 25h7" stroke="#fff" stroke-width="2.5"/>`,
  offline: '',
};

/** The initial is one letter or digit, and the picture is base64, so neither can be markup. */
function draw({ initial, colour, picture }: Face, availability: Availability | undefined): string {
  const mark = availability ? MARKS[availability] : '';
  const face = picture
    ? `<image href="${picture}" width="32" height="32" preserveAspectRatio="xMidYMid slice"/>`
    : `<rect width="32" height="32" fill="${colour}"/><text x="16" y="22.5" fill="#fff" font-family="system-ui,sans-serif" font-size="18" font-weight="600" text-anchor="middle">${initial}</text>`;
  const notch = mark && '<circle cx="25" cy="25" r="8.5"/>';
  const opacity = availability === 'offline' ? 0.45 : 1;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><mask id="m"><circle cx="16" cy="16" r="16" fill="#fff"/>${notch}</mask><g mask="url(#m)" opacity="${opacity}">${face}</g>${mark}</svg>`;
}

/**
 * People's icons for the tree, the tabs and the picker. One with a picture is a file, because a
 * `data:` URL would cross to the editor's window again with every redraw.
 */
export class Icons {
  /** By file name; `false` while it is being written, or if it could not be. */
  readonly #files = new Map<string, boolean>();
  readonly #subscription: { dispose(): void };

  constructor(
    private readonly directory: Directory,
    private readonly folder: string,
  ) {
    this.#subscription = directory.listen(({ kind }) => {
      if (kind === 'profile') void this.#sweep().catch(() => undefined);
    });
  }

  /** Gives the initial until the picture's file is ready, and then tells the directory. */
  of(address: string, availability?: Availability): Icon {
    const face = faceOf(this.directory, address);
    const hash = this.directory.profiles.get(address)?.avatar;
    if (hash !== undefined) {
      const name = `${hash}-${availability ?? 'plain'}.svg`;
      if (this.#files.get(name)) return { path: join(this.folder, name) };
      if (!this.#files.has(name))
        this.#write(name, hash, face, availability).catch(() => undefined);
    }
    return {
      url: `data:image/svg+xml;base64,${Buffer.from(draw(face, availability)).toString('base64')}`,
    };
  }

  dispose(): void {
    this.#subscription.dispose();
  }

  async #write(name: string, hash: string, face: Face, availability?: Availability): Promise<void> {
    const { account } = this.directory;
    this.#files.set(name, false);
    const picture = account && (await avatarUrl(account, hash));
    if (!picture) return;
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    await writeFile(join(this.folder, name), draw({ ...face, picture }, availability), {
      mode: 0o600,
    });
    this.#files.set(name, true);
    this.directory.redraw();
  }

  async #sweep(): Promise<void> {
    const names = await readdir(this.folder);
    const shown = new Set([...this.directory.profiles.values()].map(({ avatar }) => avatar));
    for (const name of names.filter((one) => !shown.has(one.split('-')[0]))) {
      this.#files.delete(name);
      await rm(join(this.folder, name), { force: true });
    }
  }
}
