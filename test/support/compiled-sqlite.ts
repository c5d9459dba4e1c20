/**
 * Every account's worker thread compiles sql.js anew, which is most of what opening one costs. V8 shares
 * the compiled code between threads for as long as one module is alive.
 */
import { readFileSync } from 'node:fs';

const bytes = () => readFileSync('node_modules/sql.js/dist/sql-wasm.wasm');
globalThis.compiledSqlite ??= new WebAssembly.Module(bytes());
