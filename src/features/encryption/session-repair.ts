/** Getting sessions back in step: answering key exchanges, and beginning afresh after a restored folder. */
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import type { FeatureContext } from '../feature';
import type { DeviceLists } from './device-lists';
import type { Encrypting } from './encrypting';
import type { Peer } from './omemo-xml';
import type { Recipients } from './recipients';
import { sessionsName, type Vault } from './vault';

/** Devices without a session that are looked for in one login. Their ids are the sender's word. */
const MOST_UNKNOWN = 200;

interface Parts {
  vault: Vault;
  lists: DeviceLists;
  recipients: Recipients;
  encrypting: Encrypting;
}

export class SessionRepair {
  /** Devices that are to get an empty message, once all that was missed is read. */
  readonly #owed = new Map<string, { peer: Peer; mustBeListed: boolean }>();
  readonly #lookedFor = new Set<string>();
  #hasTold = false;

  constructor(
    private readonly context: FeatureContext,
    private readonly parts: Parts,
  ) {
    context.onLogout(() => this.#lookedFor.clear());
  }

  /** Keys that turn up in another folder are a copy, and the original may have gone on without them. */
  arriveAt(name: string): void {
    const { vault } = this.parts;
    const home = vault.get('home');
    if (home?.name !== name) vault.set('home', { ...home, name, isResetDue: home !== undefined });
  }

  /** The server has a message from this device that the keys on disk do not know of. */
  noteForgotten(): void {
    const { vault } = this.parts;
    vault.set('home', { name: '', ...vault.get('home'), isResetDue: true });
    if (this.#hasTold) return;
    this.#hasTold = true;
    this.context.tell(
      t(
        'The history of {0} seems to be from a backup or a copy, so Natter begins its encryption sessions afresh. Messages that were encrypted since that copy was made may not be readable.',
        this.context.connection.jid.toString(),
      ),
    );
  }

  answer(peer: Peer): void {
    this.#owed.set(sessionsName(peer), { peer, mustBeListed: false });
  }

  /** XEP-0384 asks for a session where there is none. One that fails is for the user to replace. */
  offerSession(peer: Peer): void {
    const name = sessionsName(peer);
    if (this.parts.recipients.sessionWith(peer) || this.#lookedFor.has(name)) return;
    if (this.#lookedFor.size >= MOST_UNKNOWN) return;
    this.#lookedFor.add(name);
    this.#owed.set(name, { peer, mustBeListed: true });
  }

  /** Once all that was missed is read: a session that was taken up on the way is as stale as the rest. */
  finishReset(): void {
    const { vault } = this.parts;
    const home = vault.get('home');
    if (home?.isResetDue) vault.set('home', { name: home.name, resetAt: Date.now() });
  }

  sendOwed(): void {
    const { lists, encrypting } = this.parts;
    async function send(peer: Peer, mustBeListed: boolean): Promise<void> {
      const listed = mustBeListed ? (await lists.devicesOf(peer.address)).flat() : [peer];
      if (listed.some((one) => one.id === peer.id && one.version === peer.version))
        await encrypting.sendKeysOnly(peer);
    }
    for (const { peer, mustBeListed } of this.#owed.values()) {
      send(peer, mustBeListed).catch((error: unknown) =>
        this.context.log.info(describeFault('Beginning a session', error)),
      );
    }
    this.#owed.clear();
  }
}
