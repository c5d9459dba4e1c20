// A thread that runs the archive's worker afresh for each `port` that it is sent. See reused-threads.ts.
const { readFileSync } = require('node:fs');
const { dirname } = require('node:path');
const { compileFunction } = require('node:vm');
const threads = require('node:worker_threads');

const file = threads.workerData;
const run = compileFunction(readFileSync(file, 'utf8'), ['require', 'module', '__dirname'], {
  filename: file,
});

// The only module is SQLite. Each run gets a new instance of it, with a memory of its own.
let compiled;
WebAssembly.instantiate = async (bytes, imports) => {
  compiled ??= new WebAssembly.Module(bytes);
  return { module: compiled, instance: new WebAssembly.Instance(compiled, imports) };
};

threads.parentPort.on('message', ({ port, workerData }) => {
  const own = { ...threads, parentPort: port, workerData };
  const load = (name) => (name === 'node:worker_threads' ? own : require(name));
  run(load, { exports: {} }, dirname(file));
});
