/** Repairs sessions: answers key exchanges, and starts new sessions after the folder was restored. */
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import type { FeatureContext } from '../feature';
import type { DeviceLists } from './device-lists';
import type { Encrypting } from './encrypting';
import type { Peer } from './omemo-xml';
import type { Recipients } from './recipients';
import { sessionsName, type Vault } from './vault';

/** How many devices without a session are looked up in one login. A sender can make up any number of ids. */
const MOST_UNKNOWN = 200;

interface Parts {
  vault: Vault;
  lists: DeviceLists;
  recipients: Recipients;
  encrypting: Encrypting;
}

export class SessionRepair {
  /** Devices that will get an empty message once catch-up has ended. */
  readonly #pending = new Map<string, { peer: Peer; mustBeListed: boolean }>();
  readonly #lookedFor = new Set<string>();
  #hasWarned = false;

  constructor(
    private readonly context: FeatureContext,
    private readonly parts: Parts,
  ) {
    context.onLogout(() => this.#lookedFor.clear());
  }

  /** Keys found in another folder are a copy, and the original's ratchets may have advanced since. */
  checkFolder(name: string): void {
    const { vault } = this.parts;
    const home = vault.get('home');
    if (home?.name !== name) vault.set('home', { ...home, name, isResetDue: home !== undefined });
  }

  /** The server has a message from this device that the keys on disk do not know of. */
  noteRollback(): void {
    const { vault } = this.parts;
    vault.set('home', { name: '', ...vault.get('home'), isResetDue: true });
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    this.context.tell(
      t(
        'The history of {0} seems to be from a backup or a copy, so Natter begins its encryption sessions afresh. Messages that were encrypted since that copy was made may not be readable.',
        this.context.connection.jid.toString(),
      ),
    );
  }

  answer(peer: Peer): void {
    this.#pending.set(sessionsName(peer), { peer, mustBeListed: false });
  }

  /** XEP-0384 asks for a new session where there is none. A broken session is for the user to replace. */
  offerSession(peer: Peer): void {
    const name = sessionsName(peer);
    if (this.parts.recipients.sessionWith(peer) || this.#lookedFor.has(name)) return;
    if (this.#lookedFor.size >= MOST_UNKNOWN) return;
    this.#lookedFor.add(name);
    this.#pending.set(name, { peer, mustBeListed: true });
  }

  /** Call after catch-up, since a session that was started during it is as stale as the others. */
  finishReset(): void {
    const { vault } = this.parts;
    const home = vault.get('home');
    if (home?.isResetDue) vault.set('home', { name: home.name, resetAt: Date.now() });
  }

  sendPending(): void {
    const { lists, encrypting } = this.parts;
    async function send(peer: Peer, mustBeListed: boolean): Promise<void> {
      const listed = mustBeListed ? (await lists.devicesOf(peer.address)).flat() : [peer];
      if (listed.some((one) => one.id === peer.id && one.version === peer.version))
        await encrypting.sendKeysOnly(peer);
    }
    for (const { peer, mustBeListed } of this.#pending.values()) {
      send(peer, mustBeListed).catch((error: unknown) =>
        this.context.log.info(describeFault('Beginning a session', error)),
      );
    }
    this.#pending.clear();
  }
}
