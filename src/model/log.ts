/** Lines never hold a password or a key. Only those for `stanza` hold the text of a message. */
export interface Log {
  info(line: string): void;
  warn(line: string): void;
  /** While there is one, it is told the XML that is sent and received. */
  stanza?: ((line: string) => void) | undefined;
}

export const SILENT: Log = { info: () => undefined, warn: () => undefined };

/** Says where something threw, without the error's own words, which may quote a message. */
export function describeFault(what: string, error: unknown): string {
  if (!(error instanceof Error)) return `${what} failed.`;
  if (error.name === 'NatterError') return `${what} failed: ${error.message}`;
  const frames = error.stack?.slice(String(error).length) ?? '';
  return `${what} failed with ${error.name}.${frames}`;
}
