/** An account whose sign-ins a test can follow. */
import { loginFor, newName, openTestAccount, PASSWORD } from './account';
import { eventually } from './waiting';

/** What Prosody needs for SASL2, Bind 2, resumption inline, FAST and downgrade protection. */
export const SASL2_MODULES = ['sasl2', 'sasl2_bind2', 'sasl2_sm', 'sasl2_fast', 'sasl_ssdp'];

/** A token store that keeps all that it was ever given. */
export function tokenStoreWith(text = undefined) {
  const store = {
    text,
    all: [],
    get: () => store.text,
    set: (token) => void store.all.push((store.text = token)),
  };
  return store;
}

/** A new user. `open` runs Natter for them, each time on the same folder and token store. */
export async function userOf(server, name = newName('ana')) {
  await server.register(name, PASSWORD);
  const user = { name, jid: `${name}@${server.domain}`, tokens: tokenStoreWith(), open };
  let storageDir;

  async function open(options = {}) {
    const lines = [];
    const keep = (line) => void lines.push(line);
    const log = { info: keep, warn: keep, stanza: keep };
    const account = await openTestAccount(user.jid, {
      storageDir,
      tokenStore: user.tokens,
      log,
      ...options,
    });
    storageDir = account.storageDir;
    const arrivals = () => lines.flatMap((line) => /^(Online|Resumed) as/.exec(line)?.[1] ?? []);
    const state = async () => (await account.overview()).connection;
    return Object.assign(account, {
      lines,
      arrivals,
      state,
      /** The mechanism of each attempt. Those of the older SASL start with "old". */
      attempts: () =>
        lines.flatMap((line) => {
          const [, name, mechanism] = /^To \S+ <(auth\w*) [^>]*mechanism="(.*?)"/.exec(line) ?? [];
          return name ? `${name === 'auth' ? 'old ' : ''}${mechanism}` : [];
        }),
      lastSuccess: () => lines.findLast((line) => /^From \S+ <success/.test(line)),
      signIn: (url, settings = {}) => account.connect({ ...loginFor(server, url), ...settings }),
      /** Runs what breaks the link, and waits until the account is back. */
      async after(breaking) {
        const before = arrivals().length;
        await breaking();
        await eventually(() => arrivals().length).toBeGreaterThan(before);
        await eventually(state).toEqual({ status: 'online' });
      },
    });
  }
  return user;
}
