/** dunst, a real notification service, on a D-Bus session and a display of its own. */
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { startProcess } from '../../../scripts/lib/processes.mjs';
import { until } from '../../../scripts/lib/until.mjs';

const SERVICE = 'org.freedesktop.Notifications';

export async function startNotificationService(bus) {
  const started = [];
  const env = { PATH: process.env.PATH, DBUS_SESSION_BUS_ADDRESS: bus };
  function start(program, ...args) {
    const child = startProcess(program, args, { env });
    started.unshift(child);
    return child;
  }
  const firstLine = async ({ stdout }) => String((await once(stdout, 'data'))[0]).trim();
  const run = async (program, ...args) =>
    (await promisify(execFile)(program, args, { env })).stdout;

  const [display] = await Promise.all([
    firstLine(start('Xvfb', '-displayfd', '1', '-nolisten', 'tcp', '-screen', '0', '640x480x24')),
    firstLine(start('dbus-daemon', '--session', `--address=${bus}`, '--print-address')),
  ]);
  env.DISPLAY = `:${display}`;
  start('dunst', '-config', '/dev/null');
  await run('gdbus', 'wait', '--session', '--timeout=60', SERVICE);
  let calls = '';
  start('dbus-monitor', '--session', "member='Notify'").stdout.on(
    'data',
    (text) => (calls += text),
  );
  await until(() => calls.includes('NameLost'), 'dbus-monitor to listen');

  return {
    /** The calls as dbus-monitor prints them, with their hints. */
    calls: () => calls.split('member=Notify').slice(1),
    /** What dunst has shown, oldest first. Bodies are markup. */
    async shown() {
      await run('dunstctl', 'close-all');
      const { data } = JSON.parse(await run('dunstctl', 'history'));
      return data[0]
        .sort((a, b) => a.id.data - b.id.data)
        .map(({ appname, summary, body }) => [appname.data, summary.data, body.data]);
    },
    async dispose() {
      for (const child of started) await child.stop();
    },
  };
}
