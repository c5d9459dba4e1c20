/** Encryption, against python-omemo, in order: each step goes on from the last. */
import jsQR from 'jsqr';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { databaseOf, FOR_OMEMO, withOmemo } from '../../support/clients/omemo';
import { startPeer } from '../../support/clients/peer';
import { panelFrame, runCommand } from '../../support/editor/journey';
import {
  chat,
  inSteps,
  panelButton,
  signIn,
  soon,
  startConversation,
  status,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { settingsFor, startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';

describe('encryption in the installed .vsix', () => {
  let server, editor, ben, phone;
  const device = async (resource, version) =>
    withOmemo(await startPeer(server, 'ben', 'secret', { resource, ...FOR_OMEMO }), version);

  beforeAll(async () => {
    server = await startProsody();
    await server.register('ana', 'secret');
    ben = await device('desk', 'legacy');
    editor = await startWorkbench({ settings: settingsFor(server) });
    await signIn(editor.page, ANA, 'secret');
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), phone?.close(), server?.dispose()]));
  inSteps(() => editor.page);

  const card = ({ fingerprint }) =>
    panelFrame(editor.page)
      .getByRole('listitem')
      .filter({ hasText: fingerprint.match(/.{8}/g).join(' ') });

  it('the lock turns it on, and a plain message is marked', async () => {
    const { say, row } = await startConversation(editor.page, ben.jid);
    await panelButton(editor.page, 'Turn Encryption On').click();
    await panelButton(editor.page, 'Turn Encryption Off').waitFor();
    await say('xyzzy one');
    await soon(ben.heard).toEqual(['xyzzy one']);
    await ben.whisper(ANA, 'xyzzy two');
    await ben.send(ANA, 'in clear');
    await row('xyzzy two').getByRole('img', { name: 'Encrypted' }).waitFor();
    await row('in clear').getByText('Not encrypted').waitFor();
    expect(databaseOf(server)).toContain('in clear');
    expect(databaseOf(server)).not.toContain('xyzzy');
  });

  it('a fingerprint is verified, and the QR code has the key that the other side knows', async () => {
    await panelButton(editor.page, 'Show Encryption Devices').click();
    await card(ben).getByRole('button', { name: 'Fingerprints Match' }).click();
    await card(ben).getByText('Verified', { exact: true }).waitFor();

    const { data, width, height } = PNG.sync.read(
      await panelFrame(editor.page).getByRole('img', { name: /QR/ }).screenshot(),
    );
    const [id, fingerprint] = await ben.run(
      `device, = await xmpp.omemo.get_device_information(args)
return device.device_id, ''.join(xmpp.omemo.format_identity_key(device.identity_key))`,
      ANA,
    );
    expect(jsQR(new Uint8ClampedArray(data), width, height).data).toBe(
      `xmpp:${ANA}?omemo-sid-${id}=${fingerprint}`,
    );
    await runCommand(editor.page, 'View: Close Editor');
  });

  it('after a restart it is the same device, and a new one of theirs holds a message until it is trusted', async () => {
    await editor.restart();
    await status(editor.page, 'Online');
    const { say, row, frame } = chat(editor.page);
    await ben.whisper(ANA, 'xyzzy three');
    await row('xyzzy three').waitFor();

    phone = await device('phone', 'v2');
    await phone.whisper(ANA, 'xyzzy four', { id: 'four' });
    await row('xyzzy four').getByText('From an untrusted device').waitFor();
    await say('xyzzy five');
    await frame.getByText('Your messages are waiting to be encrypted').waitFor();
    await panelButton(editor.page, 'Review Devices').click();
    await card(phone).getByRole('button', { name: 'Trust Unverified' }).click();
    await soon(phone.heard).toEqual(['xyzzy five']);
    await soon(ben.heard).toEqual(['xyzzy one', 'xyzzy five']);
  });

  it("a reply's lock does not cover a quote of what came from an untrusted device", async () => {
    await runCommand(editor.page, 'View: Close Editor');
    const content =
      '<body xmlns="jabber:client">xyzzy six</body><reply xmlns="urn:xmpp:reply:0" id="four"/>';
    await phone.whisper(ANA, '', {
      envelope: `<envelope xmlns="urn:xmpp:sce:1"><content>${content}</content><from jid="${phone.jid}"/></envelope>`,
    });
    const reply = (await startConversation(editor.page, ben.jid)).row('xyzzy six');
    await reply.getByRole('img', { name: 'Encrypted', exact: true }).waitFor();
    await reply.getByTitle('The quoted message is from an untrusted device').waitFor();
  });
});
