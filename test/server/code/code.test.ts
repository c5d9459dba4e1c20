import { describe, expect, it } from 'vitest';
import { codeIn, writeSnippet } from '../../../src/model/code/snippet';
import { VERDICTS } from '../../../src/model/threads/thread';
import { newDevice, pairOn } from '../../support/account';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const SOURCE = {
  path: 'src/a b.ts',
  firstLine: 3,
  lastLine: 4,
  repository: 'shop',
  commit: 'c0ffee1234',
};

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('shared code is plain text to another client, and says where it is from on every device', async () => {
    const [ana, ben] = await pairOn(server);
    const body = `Why?\n\`\`\`\nother\n\`\`\`\n${writeSnippet(SOURCE, { text: 'if (a < b)\n\tgo();', language: 'js' })}`;
    await ana.send(ben.jid, body);
    const received = await ben.nextMessage();
    expect(received.body).toBe(body);
    const attributes = await ben.run(
      `import xml.etree.ElementTree as tree
return [one.attrib for one in tree.fromstring(args).iter('{urn:natter:code:0}source')]`,
      received.xml,
    );
    expect(attributes).toEqual([
      {
        block: '1',
        path: 'src/a b.ts',
        start: '3',
        end: '4',
        repository: 'shop',
        commit: 'c0ffee1234',
        language: 'js',
      },
    ]);

    const source = (more) => `<source xmlns="urn:natter:code:0" path="src/a b.ts" ${more}/>`;
    await ben.sendRaw(
      `<message to="${ana.jid}" type="chat"><body>\`\`\`\nx\n\`\`\`\n\`\`\`\ny\n\`\`\`</body>${source('block="0" start="9"')}${source('block="1" start="-1"')}</message>`,
    );
    await eventually(() => ana.bodies(ben.jid)).toHaveLength(2);
    const laptop = await newDevice(server, ana.jid);
    await laptop.synced();
    for (const device of [ana, laptop]) {
      await eventually(async () =>
        (await device.discussing(SOURCE.path)).map((message) =>
          codeIn(message).map((code) => code.source),
        ),
      ).toEqual([
        [{ path: SOURCE.path, firstLine: 9, lastLine: 9 }, undefined],
        [undefined, SOURCE],
      ]);
    }
  });

  it('a resolved thread is a short reply to another client, and is resolved on a new device', async () => {
    const [ana, ben] = await pairOn(server);
    const { id } = await ana.send(
      ben.jid,
      `Why?\n${writeSnippet(SOURCE, { text: 'go();', language: 'js' })}`,
    );
    await ana.send(ben.jid, VERDICTS.resolved, { inThreadOf: id });
    const { body } = await ben.nextMessage((one) => one.body.includes('Resolved'));
    expect(body).toMatch(/^(> .*\n)+✓ Resolved$/);

    const laptop = await newDevice(server, ana.jid);
    await eventually(async () => (await laptop.discussing())[0]?.replies).toMatchObject({
      isResolved: true,
    });
    const [root] = await laptop.discussing();
    expect(await laptop.answersTo([root.id])).toMatchObject([[{ body: VERDICTS.resolved }]]);
  });
});
