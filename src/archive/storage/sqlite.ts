import initSqlJs, { type SqlJsStatic } from 'sql.js';

/** Starts sql.js with a text decoder that keeps a leading U+FEFF, which the default decoder drops. */
export async function loadSqlite(wasmBinary?: ArrayBuffer): Promise<SqlJsStatic> {
  const Standard = globalThis.TextDecoder;
  globalThis.TextDecoder = class extends Standard {
    constructor() {
      super('utf-8', { ignoreBOM: true });
    }
  };
  try {
    return await initSqlJs({ wasmBinary });
  } finally {
    globalThis.TextDecoder = Standard;
  }
}
