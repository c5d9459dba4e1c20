/**
 * A channel between two windows, over a local socket. Each end first sends a greeting, one line of JSON
 * whose shape never changes. Only windows of the same build continue, in frames of V8's encoding.
 */
import { createHmac } from 'node:crypto';
import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import * as v from 'valibot';
import type { Channel } from './messages';

export interface Build {
  version: string;
  /** Differs whenever the code does. */
  id: string;
}

type Role = 'owner' | 'guest';

const Greeting = v.object({ version: v.string(), id: v.string(), proof: v.string() });
const MOST_GREETING_BYTES = 1024;
/** A paused window must not fill the owner's memory, so it is disconnected. It reconnects when it resumes. */
const MOST_UNREAD_BYTES = 64 * 1024 * 1024;

export class Wire<In, Out> implements Channel<Out> {
  readonly #chunks: AsyncIterator<Buffer, undefined>;
  #unread: Buffer = Buffer.alloc(0);

  constructor(private readonly socket: Socket) {
    this.#chunks = socket[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  }

  /** Returns the other end's build, or `undefined` if it has disconnected or does not know the secret. */
  async greet(role: Role, build: Build, secret: string): Promise<Build | undefined> {
    const proof = (of: Role): string => createHmac('sha256', secret).update(of).digest('hex');
    const sayHello = (): boolean =>
      this.socket.write(`${JSON.stringify({ ...build, proof: proof(role) })}\n`);
    if (role === 'guest') sayHello();
    try {
      while (!this.#unread.includes('\n') && this.#unread.length < MOST_GREETING_BYTES) {
        await this.#fill(this.#unread.length + 1);
      }
      const line = await this.#take(this.#unread.indexOf('\n') + 1);
      const theirs = v.parse(Greeting, JSON.parse(line.toString()));
      if (theirs.proof === proof(role === 'guest' ? 'owner' : 'guest')) {
        if (role === 'owner') sayHello();
        return theirs;
      }
    } catch {
      // The other end is not a Natter window.
    }
    this.socket.destroy();
    return undefined;
  }

  /** Resolves when the other end has disconnected. Without a listener, messages are discarded. */
  async listen(listener?: (message: In) => void): Promise<void> {
    for (let frame; (frame = await this.#nextFrame());) {
      listener?.(deserialize(frame) as In);
      // Code that awaits this answer must run before the next event is delivered.
      await setImmediate();
    }
  }

  send(message: Out): void {
    if (!this.socket.writable) return;
    const frame = serialize(message);
    const length = Buffer.alloc(4);
    length.writeUInt32BE(frame.length);
    if (this.socket.writableLength > MOST_UNREAD_BYTES) this.socket.destroy();
    else this.socket.write(Buffer.concat([length, frame]));
  }

  /** Messages that were already sent are still delivered. */
  close(): void {
    this.socket.destroySoon();
  }

  async #nextFrame(): Promise<Buffer | undefined> {
    try {
      return await this.#take((await this.#take(4)).readUInt32BE());
    } catch {
      return undefined;
    }
  }

  async #take(length: number): Promise<Buffer> {
    await this.#fill(length);
    const bytes = this.#unread.subarray(0, length);
    this.#unread = this.#unread.subarray(length);
    return bytes;
  }

  async #fill(length: number): Promise<void> {
    const chunks = [this.#unread];
    for (let have = this.#unread.length; have < length;) {
      const { value } = await this.#chunks.next();
      if (!value) throw new Error('The socket has closed.');
      chunks.push(value);
      have += value.length;
    }
    if (chunks.length > 1) this.#unread = Buffer.concat(chunks);
  }
}
