import { encode } from 'uqr';
import * as v from 'valibot';
import {
  DECISIONS,
  type DeviceReport,
  type ToDevicesPanel,
} from '../../model/encryption/encryption';
import { t } from '../../model/l10n';
import { toProblem } from '../../model/problem';
import type { Directory } from '../directory';
import { handleOf } from '../sign-in/choose-account';

const REQUEST = v.variant('kind', [
  v.object({ kind: v.picklist(['ready', 'reset']) }),
  v.object({
    kind: v.literal('decide'),
    address: v.string(),
    fingerprint: v.string(),
    decision: v.picklist(DECISIONS),
  }),
  v.object({ kind: v.literal('remove'), id: v.number() }),
]);

export type FromDevicesPanel = v.InferOutput<typeof REQUEST>;

/** The link that Conversations and other clients scan. It lists this device and the user's verified ones. */
function verificationLink({ own, people }: DeviceReport): string {
  const others = people
    .at(-1)
    ?.devices.filter(({ trust, isListed }) => trust === 'verified' && isListed);
  const keys = [own, ...(others ?? []).slice(0, 5)].map(
    ({ id, fingerprint = '' }) => `omemo-sid-${id}=${fingerprint}`,
  );
  return `xmpp:${own.address.replace(/[%#?]/g, encodeURIComponent)}?${keys.join(';')}`;
}

/** The host's side of the page that lists a conversation's devices, or without `address` the user's own. */
export class DevicesHost {
  readonly #subscription: { dispose(): void };
  #lastRequestId = 0;

  constructor(
    private readonly directory: Directory,
    private readonly address: string | undefined,
    private readonly post: (message: ToDevicesPanel) => void,
  ) {
    let undecided = JSON.stringify(directory.encryption.undecided);
    this.#subscription = directory.listen(() => {
      if (undecided !== (undecided = JSON.stringify(directory.encryption.undecided)))
        this.receive({ kind: 'ready' });
    });
  }

  receive(input: unknown): void {
    if (!v.is(REQUEST, input)) return;
    this.#answer(input).catch((error: unknown) =>
      this.post({ kind: 'devices-note', text: toProblem(error).message, isError: true }),
    );
  }

  dispose(): void {
    this.#lastRequestId++;
    this.#subscription.dispose();
  }

  async #answer(request: FromDevicesPanel): Promise<void> {
    const { directory, address } = this;
    const account = handleOf(directory);
    if (request.kind === 'decide')
      await account.decideTrust(request.address, request.fingerprint, request.decision);
    if (request.kind === 'remove') await account.removeDevice(request.id);
    if (request.kind === 'reset' && address !== undefined) await account.resetEncryption(address);

    const requestId = ++this.#lastRequestId;
    const report = await account.devices(address);
    if (requestId !== this.#lastRequestId) return;
    this.post({
      kind: 'devices',
      report,
      names: report.people.map((one) => [one.address, directory.nameOf(one.address)]),
      qrCode: encode(verificationLink(report), { border: 4, ecc: 'M' }).data,
      canReset: address !== undefined,
    });
    if (request.kind === 'reset') {
      const text = t('New sessions have begun. Ask them to send again what could not be read.');
      this.post({ kind: 'devices-note', text, isError: false });
    }
  }
}
