import { Dispatcher } from '../handlers/dispatcher';
import { t } from '../model/l10n';
import { describeFault, type Log } from '../model/log';
import { badInput, NatterError } from '../model/problem';
import type { Directories } from '../view/directories';
import { candidates, handleOf } from '../view/sign-in/choose-account';
import type { AccountMessage, NatterApi } from './types';

export interface ApiOptions {
  directories: Directories;
  isAllowed: () => boolean;
  /** Resolves with `true` in only one of the windows that ask with this key. */
  claim: (key: string) => Promise<boolean>;
  log: Log;
}

export function createApi({ directories, isAllowed, claim, log }: ApiOptions): NatterApi {
  const handlers = new Dispatcher<{ message: AccountMessage }>();
  const names = new Set<string>();
  const onError = (error: unknown): void =>
    log.warn(describeFault("Another extension's handler", error));

  directories.forEach((directory) =>
    directory.listen((event) => {
      if (event.kind !== 'messages' || names.size === 0 || !isAllowed()) return;
      for (const added of event.added.filter(({ status }) => status !== 'pending')) {
        const message = { ...structuredClone(added), account: directory.address };
        handlers.trigger('message', message, { broadcast: true, onError });
      }
    }),
  );

  function checkAllowed(): void {
    if (isAllowed()) return;
    throw new NatterError(
      'policy',
      t(
        'Natter does this for other extensions only while the setting natter.allowExtensions is on.',
      ),
    );
  }

  return Object.freeze<NatterApi>({
    version: 1,

    async accounts() {
      checkAllowed();
      await directories.settled;
      return directories.all.map(({ address }) => address);
    },

    async send(to: unknown, body: unknown, { account } = {}) {
      checkAllowed();
      if (typeof to !== 'string' || typeof body !== 'string')
        throw badInput('Sending takes an address and a text.');
      const [directory, other] = await candidates(directories, { account, person: to });
      if (other) throw badInput(t('Several accounts could write to {0}. Name one.', to));
      return { ...(await handleOf(directory).send(to, body)), account: directory.address };
    },

    onMessage(name, guards, handler) {
      if (typeof name !== 'string' || name === '' || typeof handler !== 'function')
        throw badInput('onMessage takes a name, a list of guards and a handler.');
      if (names.has(name)) throw badInput(`There is a handler named ${name} already.`);
      const registration = handlers.on('message', guards, async (message) => {
        const own = structuredClone(message);
        if (await claim(JSON.stringify([name, own.account, own.id, own.sentAt])))
          await handler(own);
      });
      names.add(name);
      let isRegistered = true;
      return {
        id: registration.id,
        dispose() {
          registration.dispose();
          if (isRegistered) names.delete(name);
          isRegistered = false;
        },
      };
    },
  });
}
