// The contact that answers in `npm start`, and an example of the library.
import { HALT, openAccount } from '../dist/core.js';

const { NATTER_JID, NATTER_PASSWORD, NATTER_SERVER, NATTER_CA, NATTER_STORAGE } = process.env;

const account = await openAccount({
  jid: NATTER_JID,
  password: NATTER_PASSWORD,
  storageDir: NATTER_STORAGE,
  server: NATTER_SERVER,
  trustedCertificates: NATTER_CA ? [NATTER_CA] : [],
});

/** The first rule that matches gives the answer. */
function answer(guards, reply, delayMs = 0) {
  account.onMessage([{ direction: 'in' }, ...guards], (message) => {
    setTimeout(() => account.send(message.from, reply(message)).catch(console.error), delayMs);
    return HALT;
  });
}

const HELP = [
  'Hello! I am a bot, written on the Natter library. Try:',
  'ping: I say pong',
  'later: I write in five seconds, so close this tab to see a notification',
  'Anything else I say back.',
].join('\n');

answer([{ body: /^(help|hi|hello|hey)\W*$/i }], () => HELP);
answer([{ body: /^ping\W*$/i }], () => 'pong');
answer([{ body: /^later\W*$/i }], () => 'Five seconds have passed.', 5000);
answer([], ({ body }) => `You said: ${body}`);

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void account.close());
await account.connect();
console.log('ready');
