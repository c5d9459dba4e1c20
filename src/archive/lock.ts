/**
 * One writer per folder. The owner listens on a local socket, and names it in a file `owner.<n>`
 * together with a secret, by which the two ends of a call know that both can read that file.
 * The system closes the socket when the process ends, however it ends, and keeps it open while the
 * process is only paused. A successor claims the next number by making a hard link, which only one
 * contender can do.
 */
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { link, mkdir, mkdtemp, readdir, readFile, rm, rmdir, writeFile } from 'node:fs/promises';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { t } from '../model/l10n';
import { NatterError, systemCode } from '../model/problem';
import { FILE_MODE, FOLDER_MODE } from './disk';

export interface Claim {
  /** Exists until a successor removes it. */
  file: string;
  secret: string;
}

export interface Lock extends Claim {
  release(): Promise<void>;
}

export interface Owner {
  socket: Socket;
  secret: string;
}

type OnCaller = (socket: Socket, secret: string) => void;

const OWNER = /^owner\.(\d+)$/;
const SOCKET = 'natter.sock';

export async function takeLock(
  folder: string,
  onCaller: OnCaller = (socket) => socket.resume(),
): Promise<Lock> {
  await mkdir(folder, { recursive: true, mode: FOLDER_MODE });
  for (;;) {
    const { number, address } = await lastOwner(folder);
    const owner = await reach(address);
    if (owner) {
      if (owner !== 'busy') owner.destroy();
      throw new NatterError(
        'open-elsewhere',
        t(
          'Natter is open elsewhere: the editor or another program is using {0}. Close that one first.',
          folder,
        ),
      );
    }
    await removeSocket(address);
    const lock = await claim(folder, number + 1, onCaller);
    if (lock) return lock;
  }
}

/** Its number alone would not do: in a folder that was deleted and made again, they start afresh. */
export function isHeld({ file, secret }: Claim): boolean {
  try {
    return readFileSync(file, 'utf8').endsWith(secret);
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return false;
    throw error;
  }
}

/** A call to the folder's owner; `busy` if it takes no caller now; nothing if there is none. */
export async function callOwner(folder: string): Promise<Owner | 'busy' | undefined> {
  const { address, secret } = await lastOwner(folder);
  const socket = await reach(address);
  return typeof socket === 'object' ? { socket, secret } : socket;
}

/** Resolves when the folder's present owner has gone, or when the signal aborts. */
export async function ownerGone(folder: string, signal: AbortSignal): Promise<void> {
  const owner = await reach((await lastOwner(folder)).address);
  if (!owner) return;
  await new Promise<void>((resolve) => {
    if (owner === 'busy') {
      setTimeout(resolve, 1000).unref();
      return;
    }
    const stop = (): void => void owner.destroy();
    owner.resume().once('close', () => {
      signal.removeEventListener('abort', stop);
      resolve();
    });
    if (signal.aborted) stop();
    else signal.addEventListener('abort', stop);
  });
}

async function claim(
  folder: string,
  number: number,
  onCaller: OnCaller,
): Promise<Lock | undefined> {
  const secret = randomBytes(32).toString('hex');
  const { address, close } = await listen((socket) => onCaller(socket, secret));
  const file = join(folder, `owner.${number}`);
  const draft = join(folder, `claim.${randomBytes(8).toString('hex')}`);
  try {
    await writeFile(draft, `${address}\n${secret}`, { mode: FILE_MODE });
    await link(draft, file);
    const numbers = await ownerNumbers(folder);
    // A contender that was paused may have claimed a number that others have since passed.
    if (Math.max(...numbers) === number) {
      for (const old of numbers) {
        if (old < number) await rm(join(folder, `owner.${old}`), { force: true });
      }
      return { file, secret, release: close };
    }
  } catch (error) {
    if (systemCode(error) !== 'EEXIST') {
      await close();
      throw error;
    }
  } finally {
    await rm(draft, { force: true });
  }
  await close();
  return undefined;
}

async function ownerNumbers(folder: string): Promise<number[]> {
  return (await readdir(folder)).flatMap((name) => OWNER.exec(name)?.[1] ?? []).map(Number);
}

async function lastOwner(
  folder: string,
): Promise<{ number: number; address: string; secret: string }> {
  const number = Math.max(0, ...(await ownerNumbers(folder)));
  const record = await readFile(join(folder, `owner.${number}`), 'utf8').catch((error: unknown) => {
    if (systemCode(error) === 'ENOENT') return '';
    throw error;
  });
  const [address = '', secret = ''] = record.split('\n');
  return { number, address, secret };
}

/** A socket to the owner; `busy` if it is there but takes no caller now; nothing if it has gone. */
function reach(address: string): Promise<Socket | 'busy' | undefined> {
  if (!address.endsWith(SOCKET)) return Promise.resolve(undefined);
  return new Promise((resolve) => {
    const socket = connect({ path: address }, () => resolve(socket));
    socket.on('error', (error) => {
      const gone = ['ENOENT', 'ECONNREFUSED', 'ENOTSOCK'].includes(systemCode(error) ?? '');
      resolve(gone ? undefined : 'busy');
    });
  });
}

async function listen(
  onCaller: (socket: Socket) => void,
): Promise<{ address: string; close: () => Promise<void> }> {
  const address = await newAddress();
  const callers = new Set<Socket>();
  const server = createServer((socket) => {
    callers.add(socket.unref());
    socket.on('error', () => undefined).on('close', () => callers.delete(socket));
    onCaller(socket);
  });
  await new Promise<void>((resolve, reject) => server.on('error', reject).listen(address, resolve));
  server.unref();
  const close = async (): Promise<void> => {
    server.close();
    for (const socket of callers) socket.destroy();
    await removeSocket(address);
  };
  return { address, close };
}

/** A socket's path may be about 100 bytes long, which rules out the account's own folder. */
async function newAddress(): Promise<string> {
  if (process.platform === 'win32') {
    return `\\\\.\\pipe\\${randomBytes(16).toString('hex')}-${SOCKET}`;
  }
  const parent = Buffer.byteLength(tmpdir()) < 70 ? tmpdir() : '/tmp';
  return join(await mkdtemp(join(parent, 'natter-')), SOCKET);
}

async function removeSocket(address: string): Promise<void> {
  if (process.platform === 'win32' || basename(address) !== SOCKET) return;
  await rm(address, { force: true }).catch(() => undefined);
  await rmdir(dirname(address)).catch(() => undefined);
}
