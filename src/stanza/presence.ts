/** Presence, RFC 6121 §4.7. */
import type { Jid } from './addresses/jid';
import { isOneOf, requireOneOf } from './one-of';
import { Stanza } from './stanza';
import type { ErrorCondition, ErrorType } from './stanza-error';
import { CLIENT_NS, xml, type Element } from './xml/element';

const TYPES = [
  'available',
  'unavailable',
  'subscribe',
  'subscribed',
  'unsubscribe',
  'unsubscribed',
  'probe',
  'error',
] as const;
const SHOWS = ['away', 'chat', 'dnd', 'xa'] as const;

export type PresenceType = (typeof TYPES)[number];
export type PresenceShow = (typeof SHOWS)[number];

export interface PresenceOptions {
  to?: Jid | string;
  id?: string;
  type?: PresenceType;
  show?: PresenceShow;
  status?: string;
  priority?: number;
}

function isPriority(value: number): boolean {
  return Number.isInteger(value) && value >= -128 && value <= 127;
}

export class Presence extends Stanza {
  constructor(element: Element) {
    super(element, 'presence');
  }

  static create(options: PresenceOptions = {}): Presence {
    const { to, id, type = 'available', show, status, priority } = options;
    requireOneOf(TYPES, type, 'a presence type');
    if (show !== undefined) requireOneOf(SHOWS, show, 'an availability');
    if (priority !== undefined && !isPriority(priority)) {
      throw new RangeError(`A priority is a whole number from -128 to 127, not ${priority}.`);
    }

    const presence = new Presence(
      xml(
        'presence',
        // On the wire, `available` is the absence of a type.
        { xmlns: CLIENT_NS, id, type: type === 'available' ? undefined : type },
        show && xml('show', {}, show),
        status !== undefined && xml('status', {}, status),
        priority !== undefined && xml('priority', {}, String(priority)),
      ),
    );
    presence.to = to;
    return presence;
  }

  override get channels(): readonly string[] {
    return ['presence', ...super.channels];
  }

  /** `undefined` for an unknown type, which must not be mistaken for `available`. */
  get type(): PresenceType | undefined {
    const type = this.attr('type') ?? 'available';
    return isOneOf(TYPES, type) ? type : undefined;
  }

  get show(): PresenceShow | undefined {
    const show = this.readText('show')?.trim();
    return isOneOf(SHOWS, show) ? show : undefined;
  }

  get status(): string | undefined {
    return this.readText('status');
  }

  /** 0 when absent or invalid. */
  get priority(): number {
    const text = this.readText('priority')?.trim() ?? '';
    return /^[+-]?\d+$/.test(text) && isPriority(Number(text)) ? Number(text) : 0;
  }

  asError(condition: ErrorCondition, type: ErrorType, text?: string): Presence {
    return new Presence(this.errorElement(condition, type, text));
  }
}
