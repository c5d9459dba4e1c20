/** A throwaway VS Code profile: one folder, for the desktop editor and code-server alike. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Keeps the editor off the network, and its welcome pages and chat out of the way. */
const QUIET = {
  'chat.disableAIFeatures': true,
  'chat.commandCenter.enabled': false,
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'remote.autoForwardPorts': false,
  // Otherwise each extension host keeps listing every process's sockets.
  'remote.autoForwardPortsSource': 'output',
  'security.workspace.trust.enabled': false,
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'workbench.enableExperiments': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.settings.enableNaturalLanguageSearch': false,
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
};

/** @param {string} profile */
export function profileArguments(profile) {
  return [`--user-data-dir=${profile}`, `--extensions-dir=${join(profile, 'extensions')}`];
}

/** Natter would take these in Machine/ for somebody else's. */
const ABOUT_LOGIN = /^(natter\.(servers|trustedCertificates)$|http\.)/;

/**
 * Merges the user's settings into the profile; `undefined` removes one. code-server watches only the
 * file in Machine/, and reads settings of application scope only from User/, so most go into both.
 * @param {string} profile
 * @param {Record<string, unknown>} settings
 */
export function writeSettings(profile, settings) {
  const shared = Object.entries(settings).filter(([name]) => !ABOUT_LOGIN.test(name));
  merge(join(profile, 'User'), settings);
  writeRemoteSettings(profile, Object.fromEntries(shared));
}

/**
 * Merges into the settings of code-server's remote side.
 * @param {string} profile
 * @param {Record<string, unknown>} settings
 */
export function writeRemoteSettings(profile, settings) {
  merge(join(profile, 'Machine'), settings);
}

function merge(folder, settings) {
  const file = join(folder, 'settings.json');
  const present = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : QUIET;
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, JSON.stringify({ ...present, ...settings }, null, 2));
}

/**
 * The settings that point Natter at a private server.
 * @param {import('../servers/server.mjs').Server} server
 */
export function settingsFor(server) {
  return {
    'natter.servers': { [server.domain]: server.urls.starttls },
    'natter.trustedCertificates': [server.caFile],
  };
}

/** Leaves out the variables that would send a launch to the editor that this terminal is in. */
export function editorEnvironment() {
  const entries = Object.entries(process.env);
  return Object.fromEntries(entries.filter(([name]) => !/^(VSCODE|ELECTRON)_/.test(name)));
}
