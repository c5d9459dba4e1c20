import initSqlJs, { type SqlJsStatic } from 'sql.js';

/** Starts sql.js with a decoder that keeps a U+FEFF at the start of a text, which its own drops. */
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
