/** The parts of `@xmpp/client` 0.14.0 that Natter uses. Its published typings leave out most. */
declare module '@xmpp/client' {
  import type { EventEmitter } from 'node:events';

  export const xml: {
    (name: string, attrs?: object, ...children: unknown[]): unknown;
    Element: new (name: string) => unknown;
  };

  export interface Entity extends EventEmitter {
    timeout: number;
    Transport: unknown;
    Parser: new () => EventEmitter;
    parser: { write(data: Buffer): void } | null;
    reconnect: { stop(): void };
    _findTransport(service: string): unknown;
    _attachSocket(socket: EventEmitter): void;
    _onData(data: Buffer): void;
    restart(): Promise<unknown>;
    write(text: string): Promise<void>;
    disconnect(): Promise<unknown>;
  }

  export function client(options: { service: string; domain: string }): Entity;
}
