/**
 * One writer per folder. The owner listens on a local socket, and names it in a file `owner.<n>`
 * together with a secret, by which the two ends of a call know that both can read that file.
 * The system closes the socket when the process ends, however it ends, and keeps it open while the
 * process is only paused. A successor claims the next number by creating its file, which only one
 * contender can do. The file also says which folder it was written for, since a copy has it too.
 */
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, realpath, rm, rmdir, stat } from 'node:fs/promises';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve as absolute } from 'node:path';
import { t } from '../../model/l10n';
import { NatterError, systemCode } from '../../model/problem';
import { retryWhileInUse } from '../../model/storage/file-in-use';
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
    const numbers = await ownerNumbers(folder);
    if (await isOwned(folder, numbers)) {
      throw new NatterError(
        'open-elsewhere',
        t(
          'Natter is open elsewhere: the editor or another program is using {0}. Close that one first.',
          folder,
        ),
      );
    }
    const lock = await claim(folder, Math.max(0, ...numbers) + 1, onCaller);
    if (lock) return lock;
  }
}

/** Compares the secret, since owner numbers start again in a folder that was deleted and recreated. */
export function isHeld({ file, secret }: Claim): boolean {
  try {
    return readFileSync(file, 'utf8').split('\n')[1] === secret;
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return false;
    throw error;
  }
}

/** Connects to the folder's owner; `busy` if it accepts no connection now; `undefined` if there is none. */
export async function callOwner(folder: string): Promise<Owner | 'busy' | undefined> {
  return callAny(folder, await ownerNumbers(folder));
}

/** Resolves when the folder's present owner has gone, or when the signal aborts. */
export async function ownerGone(folder: string, signal: AbortSignal): Promise<void> {
  const owner = await callOwner(folder);
  if (!owner) return;
  await new Promise<void>((resolve) => {
    if (owner === 'busy') {
      setTimeout(resolve, 1000).unref();
      return;
    }
    const stop = (): void => void owner.socket.destroy();
    owner.socket.resume().once('close', () => {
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
  const identity = await identityOf(folder);
  const { address, close } = await listen((socket) => onCaller(socket, secret));
  const file = ownerFile(folder, number);
  try {
    const record = [address, secret, identity, absolute(folder)].join('\n');
    writeFileSync(file, record, { mode: FILE_MODE, flag: 'wx' });
    // A contender that was paused may have claimed a number that others have since passed. And an
    // owner's file that was created but not yet written may have been mistaken for a dead owner's.
    const others = (await ownerNumbers(folder)).filter((other) => other !== number);
    if (others.every((other) => other < number) && !(await isOwned(folder, others))) {
      for (const old of others) await removeOwner(folder, old);
      return { file, secret, release: close };
    }
  } catch (error) {
    if (systemCode(error) !== 'EEXIST') {
      await close();
      throw error;
    }
  }
  // The next owner removes the file.
  await close();
  return undefined;
}

function ownerFile(folder: string, number: number): string {
  return join(folder, `owner.${number}`);
}

async function ownerNumbers(folder: string): Promise<number[]> {
  return (await readdir(folder)).flatMap((name) => OWNER.exec(name)?.[1] ?? []).map(Number);
}

/** `undefined` if the file is gone, or was copied here from another folder. */
async function readOwner(
  folder: string,
  number: number,
): Promise<{ address: string; secret: string } | undefined> {
  const record = await retryWhileInUse(() => readFile(ownerFile(folder, number), 'utf8')).catch(
    (error: unknown) => {
      if (systemCode(error) !== 'ENOENT') throw error;
    },
  );
  if (record === undefined) return undefined;
  const [address = '', secret = '', identity, ...path] = record.split('\n');
  // Version 0.1 wrote no identity. FAT may change a folder's inode number, so the path counts too.
  const ours = await identityOf(folder);
  const isOurs =
    identity === undefined ||
    identity === ours ||
    (await identityOf(path.join('\n')).catch(() => undefined)) === ours;
  return isOurs ? { address, secret } : undefined;
}

/** The same for every path or link to the folder. Some file systems have no inode numbers. */
async function identityOf(folder: string): Promise<string> {
  const { dev, ino, birthtimeNs } = await stat(folder, { bigint: true });
  return ino === 0n ? encodeURI(await realpath(folder)) : [dev, ino, birthtimeNs].join(' ');
}

/** Tries every owner file, since the last may belong to a contender that backed off. */
async function callAny(folder: string, numbers: number[]): Promise<Owner | 'busy' | undefined> {
  for (const number of [...numbers].sort((a, b) => a - b)) {
    const { address = '', secret = '' } = (await readOwner(folder, number)) ?? {};
    const socket = await connectToOwner(address);
    if (socket) return socket === 'busy' ? socket : { socket, secret };
  }
  return undefined;
}

async function isOwned(folder: string, numbers: number[]): Promise<boolean> {
  const owner = await callAny(folder, numbers);
  if (typeof owner === 'object') owner.socket.destroy();
  return owner !== undefined;
}

/** Removes a dead owner's file and socket. A copied file's socket belongs to the original folder, and stays. */
async function removeOwner(folder: string, number: number): Promise<void> {
  await removeSocket((await readOwner(folder, number))?.address ?? '');
  await retryWhileInUse(() => rm(ownerFile(folder, number), { force: true }));
}

/** `busy` if the owner is running but accepts no connection now; `undefined` if it has exited. */
function connectToOwner(address: string): Promise<Socket | 'busy' | undefined> {
  if (!address.endsWith(SOCKET)) return Promise.resolve(undefined);
  return new Promise((resolve) => {
    const socket = connect({ path: address }, () => resolve(socket));
    socket.on('error', (error) => {
      const gone = ['ENOENT', 'ENOTDIR', 'ECONNREFUSED', 'ENOTSOCK'].includes(
        systemCode(error) ?? '',
      );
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
