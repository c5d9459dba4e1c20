import { describe, expect, it } from 'vitest';
import { capsHash } from '../../../../src/features/server/caps-hash';
import { readVectors } from '../../../support/vectors';

const toForm = ([type, fields], hidden = 'hidden') => ({
  fields: [
    { name: 'FORM_TYPE', type: hidden, values: [type] },
    ...Object.entries(fields).map(([name, values]) => ({ name, values })),
  ],
});

const FEATURES = ['muc', 'disco#items', 'caps', 'disco#info'].map(
  (name) => `http://jabber.org/protocol/${name}`,
);
const SIMPLE = {
  identities: [{ category: 'client', type: 'pc', name: 'Exodus 0.9.1' }],
  features: FEATURES,
  forms: [],
};

describe('the hash of capabilities', () => {
  it("is that of the XEP's two examples", () => {
    expect(capsHash(SIMPLE)).toBe('QgayPKawpkPSDYmwT/WM94uAlu0=');
    const software = {
      software: ['Psi'],
      ip_version: ['ipv6', 'ipv4'],
      os: ['Mac'],
      os_version: ['10.5.1'],
      software_version: ['0.11'],
    };
    const identities = [
      { category: 'client', type: 'pc', lang: 'en', name: 'Psi 0.11' },
      { category: 'client', type: 'pc', lang: 'el', name: 'Ψ 0.11' },
    ];
    const forms = [
      toForm(['urn:xmpp:dataforms:softwareinfo', software]),
      toForm(['ignored', {}], 'text-single'),
    ];
    expect(capsHash({ identities, features: FEATURES, forms })).toBe(
      'q07IKJEyjvHSyhy//CH0CxmKi8w=',
    );
  });

  it.each([
    ['a feature', { features: ['a', 'a'] }],
    ['an identity', { identities: [...SIMPLE.identities, ...SIMPLE.identities] }],
    ['a form', { forms: [toForm(['a', {}]), toForm(['a', { b: [] }])] }],
  ])('is refused when %s comes twice', (_, twice) => {
    expect(capsHash({ ...SIMPLE, ...twice })).toBeUndefined();
  });

  it('tells two features from one that holds the separator', () => {
    expect(capsHash({ ...SIMPLE, features: ['a<b'] })).not.toBe(
      capsHash({ ...SIMPLE, features: ['a', 'b'] }),
    );
  });

  const vectors = readVectors('caps.json');
  it.skipIf(!vectors)('is that of every client in the public vectors', () => {
    const hashes = vectors.map((info) =>
      capsHash({ ...info, forms: Object.entries(info.forms ?? {}).map((form) => toForm(form)) }),
    );
    expect(hashes).toEqual(vectors.map(({ ver }) => ver));
  });
});
