import { toAsciiDomain } from './domain';
import { JidError } from './jid-error';
import { splitInput } from './jid-input';
import { mapParts, prepare, prepareLeniently, split, type JidParts } from './jid-parts';

export { JidError } from './jid-error';

type Absent = undefined | null;

/** An XMPP address, `[local@]domain[/resource]`, by RFC 7622. Immutable. */
export class Jid {
  readonly local: string | undefined;
  readonly domain: string;
  readonly resource: string | undefined;
  readonly #text: string;

  private constructor({ local, domain, resource }: JidParts) {
    this.local = local;
    this.domain = domain;
    this.resource = resource;
    const bare = local === undefined ? domain : `${local}@${domain}`;
    this.#text = resource === undefined ? bare : `${bare}/${resource}`;
    Object.freeze(this);
  }

  /** Reads text strictly, or throws a `JidError`. A `Jid` comes back as it is. */
  static parse(address: string | Jid): Jid {
    if (address instanceof Jid) return address;
    if (typeof address !== 'string') throw new JidError('domain', 'empty');
    return new Jid(mapParts(split(address), prepare));
  }

  /** As `parse`, but `undefined` for an address that is absent, empty or refused. */
  static tryParse(address: string | Jid | Absent): Jid | undefined {
    return address ? unlessRefused(() => Jid.parse(address)) : undefined;
  }

  static of(local: string | Absent, domain: string, resource?: string | null): Jid {
    const parts = { local: local ?? undefined, domain, resource: resource ?? undefined };
    return new Jid(mapParts(parts, prepare));
  }

  /** Tidies what a user typed or pasted, then reads it strictly. */
  static fromInput(text: string): Jid {
    return new Jid(mapParts(splitInput(text), prepare));
  }

  /**
   * Reads what a server delivered. Servers follow older rules, so a part that RFC 7622 refuses is
   * kept. The result is `undefined` only for text that is no address under any of them.
   */
  static fromWire(text: string | undefined): Jid | undefined {
    if (!text) return undefined;
    return unlessRefused(() => new Jid(mapParts(split(text), prepareLeniently)));
  }

  /** Whether RFC 7622 allows the address, which a `Jid` from the wire does not promise. */
  static isValid(address: string | Jid | Absent): boolean;
  static isValid(local: string | Absent, domain: string, resource?: string | null): boolean;
  static isValid(...args: [string | Jid | Absent, string?, (string | null)?]): boolean {
    const [first, domain, resource] = args;
    const text = first instanceof Jid ? first.#text : first;
    // As a callback of `filter` or `every` this is also given an index, which is not a domain.
    if (args.length < 2 || typeof domain === 'number') return Jid.tryParse(text) !== undefined;
    return unlessRefused(() => Jid.of(text, domain ?? '', resource)) !== undefined;
  }

  get bare(): Jid {
    return this.isBare ? this : this.withResource(undefined);
  }

  get isBare(): boolean {
    return this.resource === undefined;
  }

  /** A domain alone, as a server or a service has. */
  get isDomain(): boolean {
    return this.local === undefined && this.isBare;
  }

  /** The domain for DNS and TLS: A-labels, or an IP address without brackets. */
  get asciiDomain(): string {
    return toAsciiDomain(this.domain);
  }

  withResource(resource: string | undefined): Jid {
    return new Jid({
      local: this.local,
      domain: this.domain,
      resource: resource === undefined ? undefined : prepare('resource', resource),
    });
  }

  /** Text is prepared first, so `Ana@Example.org` equals `ana@example.org`. Never throws. */
  equals(other: Jid | string | undefined): boolean {
    if (typeof other === 'string') return other === this.#text || this.equals(Jid.fromWire(other));
    return other instanceof Jid && other.#text === this.#text;
  }

  /** Orders by the string, whatever the locale. */
  compare(other: Jid | string): -1 | 0 | 1 {
    const text = String(typeof other === 'string' ? (Jid.fromWire(other) ?? other) : other);
    if (this.#text === text) return 0;
    return this.#text < text ? -1 : 1;
  }

  toString(): string {
    return this.#text;
  }

  toJSON(): string {
    return this.#text;
  }
}

function unlessRefused(read: () => Jid): Jid | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof JidError) return undefined;
    throw error;
  }
}
