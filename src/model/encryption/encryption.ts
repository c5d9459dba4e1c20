import { t } from '../l10n';

export type EncryptionMode = 'omemo' | 'none';

export interface SavedMode {
  mode: EncryptionMode;
  at: number;
  /** A stranger's message turned encryption on, and the user has not replied. */
  isStrangers?: boolean;
}

/** How the user can release messages that are held back: choose the mode, or leave these members out. */
export type HoldRemedy = { kind: 'choose-mode' } | { kind: 'send-without'; addresses: string[] };

/**
 * `blind`: trusted automatically, since the user has verified none of that person's devices. `undecided`:
 * nothing is sent until the user decides.
 */
export type Trust = 'blind' | 'verified' | 'trusted' | 'undecided' | 'distrusted';
export type Decision = 'verified' | 'trusted' | 'distrusted';
export const DECISIONS: Decision[] = ['verified', 'trusted', 'distrusted'];

/** Why an encrypted message has no text. */
export interface Unreadable {
  /** `earlier`: one placeholder for all of a conversation's history from before this device existed. */
  why: 'earlier' | 'not-for-this-device' | 'failed' | 'other-scheme';
  scheme?: string;
}

export function describeUnreadable({ why, scheme }: Unreadable): string {
  return {
    earlier: t('Encrypted messages from before this device was set up cannot be read here.'),
    'not-for-this-device': t('This message was not encrypted for this device.'),
    failed: t('This message could not be decrypted.'),
    'other-scheme':
      scheme === undefined
        ? t('This message is encrypted with a scheme that Natter cannot read.')
        : t('This message is encrypted with {0}, which Natter cannot read.', scheme),
  }[why];
}

export interface EncryptionState {
  /** The conversations that are encrypted. */
  on: string[];
  /** Why a conversation's outgoing messages are held back. */
  holds: [conversation: string, reason: string, remedy?: HoldRemedy][];
  /** People with a device that awaits the user's trust decision. */
  undecided: [address: string, kind: 'new' | 'changed'][];
}

export const NOTHING_ENCRYPTED: EncryptionState = { on: [], holds: [], undecided: [] };

export interface KnownDevice {
  id: number;
  /** 64 hex digits. Absent if the device's keys cannot be fetched. */
  fingerprint?: string;
  trust?: Trust;
  /** The device had another key before. */
  hasChanged?: boolean;
  /** The device is still in its owner's device list. */
  isListed: boolean;
  /** The day on which the device last sent a message to this one. */
  heardAt?: number;
}

export interface DeviceReport {
  own: { address: string; id: number; fingerprint: string };
  /** The last entry is the user, with their other devices. */
  people: { address: string; devices: KnownDevice[]; problem?: string }[];
}

export type ToDevicesPanel =
  | {
      kind: 'devices';
      report: DeviceReport;
      names: [address: string, name: string][];
      /** The rows of the code, with `true` for a dark square. */
      qrCode: boolean[][];
      canReset: boolean;
    }
  | { kind: 'devices-note'; text: string; isError: boolean };

/** Encryption was turned on or off in a conversation. */
export interface EncryptionSwitch {
  isOn: boolean;
  /** An encrypted message turned it on, rather than the user on this device. */
  isByMessage?: boolean;
  at: number;
  /** The id of the message that was the last in the conversation, if there was one. */
  after?: string;
}
