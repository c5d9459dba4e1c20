import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { findProgram } from '../../../scripts/lib/paths.mjs';
import { showOnSystem } from '../../../src/view/notifications/system';
import { tempFolder } from '../../support/folders';
import { startNotificationService } from '../../support/servers/notification-service';
import { eventually } from '../../support/waiting';

const AWKWARD = `-u "it's" $(id) \`id\` C:\\new \\u0041 %s 日本 😺`;

it.each(['notify-send', 'gdbus'])(
  'with only %s, text reaches the service as text',
  async (program) => {
    const folder = tempFolder();
    const env = {
      PATH: folder,
      LANG: 'C',
      DBUS_SESSION_BUS_ADDRESS: `unix:path=${join(folder, 'bus')}`,
    };
    const notice = { title: AWKWARD, body: `${AWKWARD} <a href="x">&amp;</a>`, hasSound: false };
    expect(await showOnSystem(notice, env)).toBe('notify-send is not installed.');
    symlinkSync(findProgram(program), join(folder, program));
    expect(await showOnSystem(notice, env)).toBe(`${program} reached no notification service.`);

    const service = await startNotificationService(env.DBUS_SESSION_BUS_ADDRESS);
    onTestFinished(() => service.dispose());
    expect(await showOnSystem(notice, env)).toBeUndefined();
    expect(await showOnSystem({ title: '--help', body: '', hasSound: true }, env)).toBeUndefined();
    expect(await service.shown()).toEqual([
      ['Natter', AWKWARD, `${AWKWARD} &lt;a href="x"&gt;&amp;amp;&lt;/a&gt;`],
      ['Natter', '--help', ''],
    ]);
    await eventually(service.calls).toEqual([
      expect.stringContaining('suppress-sound'),
      expect.stringContaining('message-new-instant'),
    ]);
  },
);
