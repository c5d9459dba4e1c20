/** The system's notifications. Its own notifier gets the text as arguments or variables, never as script. */
import { execFile } from 'node:child_process';
import { t } from '../../model/l10n';
import { systemCode } from '../../model/problem';
import type { Notification } from './notifier';

export interface SystemNotice {
  title: string;
  body: string;
  hasSound: boolean;
}

interface Call {
  program: string;
  args: string[];
  env?: Record<string, string>;
}

const TIMEOUT_MS = 15_000;
const SOUND = 'message-new-instant';

/** The system keeps its notifications and may show them on a locked screen. */
export function toSystemNotice(
  { message, parts: { title, sender, words } }: Notification,
  { showsEncrypted, hasSound }: { showsEncrypted: boolean; hasSound: boolean },
): SystemNotice {
  const text = message.encryption && !showsEncrypted ? t('An encrypted message') : words;
  return { title, body: sender === undefined ? text : `${sender}: ${text}`, hasSound };
}

/** Desktops read a body as markup, and a title as it is. */
function onLinux({ title, body: text, hasSound }: SystemNotice): Call[] {
  const body = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const quoted = (value: string): string => `"${value.replace(/["\\]/g, '\\$&')}"`;
  const sound = hasSound ? `'sound-name': <'${SOUND}'>` : "'suppress-sound': <true>";
  return [
    {
      program: 'notify-send',
      args: [
        ...['--app-name=Natter', '--category=im.received'],
        `--hint=${hasSound ? `string:sound-name:${SOUND}` : 'boolean:suppress-sound:true'}`,
        // It reads backslashes in a body as escapes.
        ...['--', title, body.replaceAll('\\', '\\\\')],
      ],
    },
    {
      program: 'gdbus',
      args: [
        ...['call', '--session', '--dest=org.freedesktop.Notifications'],
        '--object-path=/org/freedesktop/Notifications',
        '--method=org.freedesktop.Notifications.Notify',
        ...['--', '"Natter"', '0', '""', quoted(title), quoted(body), '[]'],
        ...[`{'category': <'im.received'>, ${sound}}`, '-1'],
      ],
    },
  ];
}

function onMac({ title, body, hasSound }: SystemNotice): Call[] {
  const show =
    'display notification (item 3 of argv) with title (item 1 of argv) subtitle (item 2 of argv)';
  const script = ['on run argv', hasSound ? `${show} sound name "Glass"` : show, 'end run'];
  // Options end at the first argument, so no text is taken for one.
  const args = [...script.flatMap((line) => ['-e', line]), 'Natter', title, body];
  return [{ program: '/usr/bin/osascript', args }];
}

/** A toast needs the id of a registered program, and PowerShell's is on every Windows. */
const TOAST = [
  "$ErrorActionPreference = 'Stop'",
  '$manager = [Windows.UI.Notifications.ToastNotificationManager, Windows.UI.Notifications, ContentType = WindowsRuntime]',
  "$xml = $manager::GetTemplateContent('ToastText02')",
  "$lines = $xml.GetElementsByTagName('text')",
  '$lines.Item(0).InnerText = $env:NATTER_TITLE',
  '$lines.Item(1).InnerText = $env:NATTER_BODY',
  "$audio = $xml.DocumentElement.AppendChild($xml.CreateElement('audio'))",
  "$audio.SetAttribute('silent', $env:NATTER_SILENT)",
  "$id = '{1AC14E77-02E7-4E5D-B744-2EB1AE5198B7}\\WindowsPowerShell\\v1.0\\powershell.exe'",
  '$manager::CreateToastNotifier($id).Show([Windows.UI.Notifications.ToastNotification]::new($xml))',
].join('; ');

function onWindows({ title, body, hasSound }: SystemNotice): Call[] {
  const system = process.env.SystemRoot ?? 'C:\\Windows';
  return [
    {
      program: `${system}\\System32\\WindowsPowerShell\\v1.0\\powershell.exe`,
      args: ['-NoProfile', '-NonInteractive', '-Command', TOAST],
      env: { NATTER_TITLE: title, NATTER_BODY: body, NATTER_SILENT: String(!hasSound) },
    },
  ];
}

/** The programs that can show the notice, the best first. */
export function callsFor(notice: SystemNotice, platform: NodeJS.Platform): Call[] {
  if (platform === 'darwin') return onMac(notice);
  return platform === 'win32' ? onWindows(notice) : onLinux(notice);
}

/** Resolves with why the notice could not be shown, if so. The reason never has the notice's text. */
export async function showOnSystem(
  notice: SystemNotice,
  env: NodeJS.ProcessEnv = process.env,
): Promise<string | undefined> {
  const calls = callsFor(notice, process.platform);
  for (const { program, args, env: more } of calls) {
    const options = { env: { ...env, ...more }, timeout: TIMEOUT_MS, windowsHide: true };
    const error = await new Promise<Error | null>((done) => execFile(program, args, options, done));
    if (!error) return undefined;
    if (systemCode(error) !== 'ENOENT') return t('{0} reached no notification service.', program);
  }
  return t('{0} is not installed.', calls[0]?.program ?? '');
}
