/** Log lines never contain a password or a key. Only `stanza` lines contain message text. */
export interface Log {
  info(line: string): void;
  warn(line: string): void;
  /** If set, this is called with the XML that is sent and received. */
  stanza?: ((line: string) => void) | undefined;
}

export const SILENT: Log = { info: () => undefined, warn: () => undefined };

/** Describes an error by its stack, without its message, which may quote a chat message. */
export function describeFault(what: string, error: unknown): string {
  if (!(error instanceof Error)) return `${what} failed.`;
  if (error.name === 'NatterError') return `${what} failed: ${error.message}`;
  const frames = error.stack?.slice(String(error).length) ?? '';
  return `${what} failed with ${error.name}.${frames}`;
}
