import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type {
  Decision,
  KnownDevice,
  ToDevicesPanel,
  Trust,
} from '../../src/model/encryption/encryption';
import { language, t } from '../../src/model/l10n';
import { Button, Icon } from '../controls';
import { listen, post } from '../host';

type Shown = Extract<ToDevicesPanel, { kind: 'devices' }>;
type Note = Extract<ToDevicesPanel, { kind: 'devices-note' }>;

const trustLooks = (): Record<Trust, [icon: string, words: string, offered: Decision[]]> => ({
  blind: ['lock', t('Trusted, not verified'), ['verified', 'distrusted']],
  trusted: ['lock', t('Trusted, not verified'), ['verified', 'distrusted']],
  verified: ['verified-filled', t('Verified'), ['distrusted']],
  undecided: ['warning', t('New device'), ['verified', 'trusted', 'distrusted']],
  distrusted: ['circle-slash', t('Not trusted'), ['verified', 'trusted']],
});
const buttons = (): Record<Decision, string> => ({
  verified: t('Fingerprints Match'),
  trusted: t('Trust Unverified'),
  distrusted: t('Distrust'),
});

function Fingerprint({ of }: { of: string }): VNode {
  return <code class="fingerprint">{of.replace(/.{8}(?!$)/g, '$& ')}</code>;
}

/** Black on white in every theme, since not every scanner reads the reverse. */
function QrCode({ rows }: { rows: boolean[][] }): VNode {
  const squares = rows.flatMap((row, y) =>
    row.flatMap((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : [])),
  );
  return (
    <svg
      class="qr-code"
      role="img"
      aria-label={t('QR code of your fingerprint')}
      viewBox={`0 0 ${rows.length} ${rows.length}`}
    >
      <path d={squares.join('')} />
    </svg>
  );
}

function Device({
  address,
  device,
  isOwn,
}: {
  address: string;
  device: KnownDevice;
  isOwn: boolean;
}): VNode {
  const { id, fingerprint, trust, hasChanged, isListed, heardAt } = device;
  const [icon, words, offered] = trust
    ? trustLooks()[trust]
    : ['question', t('No keys published'), []];
  const facts = [
    t('Device {0}', id),
    !isListed && t('no longer listed'),
    heardAt !== undefined &&
      t('last wrote {0}', new Date(heardAt).toLocaleDateString(language(), { timeZone: 'UTC' })),
  ];
  return (
    <li class={`device ${trust ?? ''}`}>
      <p>
        <Icon name={icon} />{' '}
        <strong>{hasChanged && trust === 'undecided' ? t('Its key has changed') : words}</strong>{' '}
        <span class="hint">{facts.filter(Boolean).join(', ')}</span>
      </p>
      {fingerprint && <Fingerprint of={fingerprint} />}
      <div class="choices">
        {offered.map((decision) => (
          <Button
            appearance={decision === 'verified' ? 'primary' : 'secondary'}
            onClick={() =>
              post({ kind: 'decide', address, fingerprint: fingerprint ?? '', decision })
            }
          >
            {buttons()[decision]}
          </Button>
        ))}
        {isOwn && isListed && (
          <Button appearance="secondary" onClick={() => post({ kind: 'remove', id })}>
            {t('Remove')}
          </Button>
        )}
      </div>
    </li>
  );
}

export function DevicesPage(): VNode {
  const [shown, setShown] = useState<Shown>();
  const [note, setNote] = useState<Note>();

  useLayoutEffect(() => {
    const stop = listen<ToDevicesPanel>((message) => {
      setNote(message.kind === 'devices' ? undefined : message);
      if (message.kind === 'devices') setShown(message);
    });
    post({ kind: 'ready' });
    return stop;
  }, []);

  const { report, names = [] } = shown ?? {};
  return (
    <main class="devices-page">
      <h1>{t('Encryption devices')}</h1>
      <p class="hint">
        {t(
          "Compare each fingerprint with what its device shows, in person or on a call. Once you have verified one of someone's devices, any new one needs your decision.",
        )}
      </p>
      {note && (
        <p class={note.isError ? 'error' : 'banner'} role={note.isError ? 'alert' : 'status'}>
          {note.text}
        </p>
      )}
      {!shown && !note && <p role="status">{t('Asking for the devices…')}</p>}
      {report?.people.map(({ address, devices, problem }, index) => {
        const isOwn = address === report.own.address;
        const name = names[index]?.[1] ?? address;
        return (
          <section key={address}>
            <h2>
              {isOwn ? t('Your other devices') : <bdi>{name}</bdi>}{' '}
              {!isOwn && !name.includes(address) && <bdi class="address">{address}</bdi>}
            </h2>
            {problem && <p class="hint">{t('This may be out of date. {0}', problem)}</p>}
            {devices.length === 0 && <p class="hint">{t('None that takes encrypted messages.')}</p>}
            <ul>
              {devices.map((device) => (
                <Device
                  key={`${device.id} ${device.fingerprint ?? ''}`}
                  {...{ address, device, isOwn }}
                />
              ))}
            </ul>
          </section>
        );
      })}
      {shown && (
        <section class="this-device">
          <h2>{t('This device')}</h2>
          <Fingerprint of={shown.report.own.fingerprint} />
          <p class="hint">{t('Others can scan this with Conversations to verify you.')}</p>
          <QrCode rows={shown.qrCode} />
        </section>
      )}
      {shown?.canReset && (
        <section>
          <h2>{t('If messages cannot be read')}</h2>
          <Button appearance="secondary" onClick={() => post({ kind: 'reset' })}>
            {t('Reset Encryption')}
          </Button>
        </section>
      )}
    </main>
  );
}
