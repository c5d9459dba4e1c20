// Runs on Node for Windows, and calls the built library as a test says, in lines of JSON over TCP.
const { connect } = require('node:net');
const { createInterface } = require('node:readline');
const { openAccount, restoreBackup } = require('../../dist/core.js');

let account;
const OWN = {
  runtime: () => `${process.platform} ${process.versions.node}`,
  open: async (options) => void (account = await openAccount(options)),
  restoreBackup,
};

const socket = connect(Number(process.argv[2]), '127.0.0.1').on('close', () => process.exit());
const answer = (line) => socket.write(`${JSON.stringify(line)}\n`);
createInterface(socket).on('line', async (line) => {
  const { id, name, args } = JSON.parse(line);
  try {
    answer({ id, result: await (OWN[name] ?? account[name])(...args) });
  } catch (error) {
    answer({ id, error: { code: error.code, message: error.message } });
  }
});
