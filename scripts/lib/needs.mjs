/** What the scripts need from the system: how to see that it is there, and who packages it. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { findProgram } from './paths.mjs';
import { findEjabberd, hasSqliteDriver } from './servers/ejabberd.mjs';

/**
 * @typedef {object} Need
 * @property {string} name
 * @property {() => unknown} find Gives something truthy when it is installed.
 * @property {Partial<Record<'apt-get' | 'dnf' | 'pacman' | 'brew', string>>} packages
 */

const firstThatRuns = (programs, ...args) =>
  programs.find((program) => spawnSync(program, args, { stdio: 'ignore' }).status === 0);

/** @satisfies {Record<string, Need>} */
export const NEEDS = {
  prosody: {
    name: 'Prosody',
    find: () => findProgram('prosody'),
    packages: {
      'apt-get': 'prosody lua-unbound',
      dnf: 'prosody',
      pacman: 'prosody lua-sec',
      brew: 'prosody/prosody/prosody',
    },
  },
  prosodyModules: {
    name: "Prosody's community modules",
    find: () =>
      ['/usr/lib', '/usr/lib64', '/usr/local/lib'].some((folder) =>
        ['mod_muc_moderation', 'mod_muc_moderation.lua'].some((name) =>
          existsSync(`${folder}/prosody/modules/${name}`),
        ),
      ),
    packages: { 'apt-get': 'prosody-modules' },
  },
  luaSqlite: {
    name: "LuaDBI's SQLite driver",
    find: () => firstThatRuns(['lua5.4', 'lua5.3', 'lua5.2', 'lua'], '-e', 'require "dbd.sqlite3"'),
    packages: { 'apt-get': 'lua-dbi-sqlite3', dnf: 'lua-dbi', pacman: 'lua-dbi sqlite' },
  },
  ejabberd: {
    name: 'ejabberd',
    find: () => findEjabberd() && hasSqliteDriver(),
    packages: { 'apt-get': 'ejabberd erlang-p1-sqlite3', pacman: 'ejabberd' },
  },
  slixmpp: {
    name: 'slixmpp',
    // The python3 on the PATH may be a private one that does not see the system's packages.
    find: () => firstThatRuns(['/usr/bin/python3', 'python3'], '-c', 'import slixmpp.jid'),
    packages: { 'apt-get': 'python3-slixmpp', dnf: 'python3-slixmpp', pacman: 'python-slixmpp' },
  },
  omemo: {
    name: 'python-omemo, and Profanity with tmux',
    find: () =>
      ['profanity', 'tmux', 'openssl'].every((program) => findProgram(program)) &&
      firstThatRuns(['/usr/bin/python3', 'python3'], '-c', 'import oldmemo.etree, twomemo.etree'),
    packages: {
      'apt-get':
        'profanity tmux openssl python3-omemo python3-oldmemo python3-twomemo python3-xmlschema',
    },
  },
  chromium: {
    name: 'Chromium',
    find: () =>
      findProgram(
        // The headless shell draws no toolbars, which makes the journeys a sixth cheaper.
        'chromium-headless-shell',
        'chromium',
        'google-chrome',
        'chromium-browser',
        '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      ),
    packages: {
      'apt-get': 'chromium-headless-shell fonts-noto-color-emoji',
      dnf: 'chromium',
      pacman: 'chromium',
      brew: 'google-chrome',
    },
  },
  desktopClients: {
    name: 'Gajim and Dino, with a virtual display',
    find: () =>
      ['gajim', 'dino-im', 'Xvfb', 'dbus-daemon', 'sqlite3', 'time', 'ip'].every((program) =>
        findProgram(program),
      ),
    packages: { 'apt-get': 'gajim dino-im xvfb dbus-x11 sqlite3 time iproute2' },
  },
  notificationService: {
    name: 'dunst, with D-Bus, its clients and a virtual display',
    find: () =>
      ['dunst', 'dbus-daemon', 'dbus-monitor', 'notify-send', 'gdbus', 'Xvfb'].every((program) =>
        findProgram(program),
      ),
    packages: { 'apt-get': 'dunst dbus libnotify-bin libglib2.0-bin xvfb' },
  },
  debootstrap: {
    name: 'debootstrap',
    find: () => findProgram('debootstrap', '/usr/sbin/debootstrap'),
    packages: { 'apt-get': 'debootstrap' },
  },
  dnsmasq: {
    name: 'dnsmasq',
    find: () => findProgram('dnsmasq', '/usr/sbin/dnsmasq'),
    packages: { 'apt-get': 'dnsmasq-base' },
  },
  wine: {
    name: 'Wine',
    find: () => findProgram('/usr/lib/wine/wine64'),
    packages: { 'apt-get': 'wine64' },
  },
  micromamba: {
    name: 'micromamba',
    find: () => findProgram('micromamba'),
    packages: {},
  },
  git: {
    name: 'Git',
    find: () => findProgram('git'),
    packages: { 'apt-get': 'git', dnf: 'git', pacman: 'git', brew: 'git' },
  },
  compiler: {
    name: 'a C++ compiler with make and Python',
    find: () => ['c++', 'make', 'python3'].every((program) => findProgram(program)),
    packages: {
      'apt-get': 'g++ make python3',
      dnf: 'gcc-c++ make python3',
      pacman: 'gcc make python',
    },
  },
};
