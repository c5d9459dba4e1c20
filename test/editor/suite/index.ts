/** Runs inside the extension host, on the real `vscode` API. suite.test.ts starts it. */
import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { until } from '../../../scripts/lib/until.mjs';
import { runCases } from '../../support/editor/cases';

const { NATTER_TEST_JID, NATTER_TEST_PASSWORD, NATTER_TEST_PEER: PEER } = process.env;
const { executeCommand } = vscode.commands;

const extension = () => vscode.extensions.getExtension('natter.natter');
const isLoaded = (file) => Object.keys(require.cache).some((path) => path.endsWith(file));
const tabs = () =>
  vscode.window.tabGroups.all
    .flatMap((group) => group.tabs)
    .filter(({ input }) => input instanceof vscode.TabInputWebview)
    .map(({ label }) => label);
const tabsBecome = (...labels) =>
  until(() => tabs().sort().join() === labels.sort().join(), `the tabs to be ${labels}`);

export function run(): Promise<void> {
  return runCases({
    async 'activates without loading the engine'() {
      await extension().activate();
      assert.deepEqual([isLoaded('extension.js'), isLoaded('engine.js')], [true, false]);
    },

    async 'registers every command that it declares, under Natter'() {
      const registered = await vscode.commands.getCommands();
      for (const { command, category } of extension().packageJSON.contributes.commands) {
        assert.ok(registered.includes(command), command);
        assert.equal(category, 'Natter');
      }
    },

    async "tells the user's own settings from a remote side's"() {
      const { globalLocalValue, globalRemoteValue } = vscode.workspace
        .getConfiguration()
        .inspect('natter.servers');
      assert.deepEqual(
        [Object.keys(globalLocalValue), globalRemoteValue],
        [['localhost'], undefined],
      );
    },

    async 'is not signed in by a wrong password'() {
      assert.equal(await executeCommand('natter.signIn', NATTER_TEST_JID, 'wrong'), false);
    },

    async 'signs in, and opens nothing by itself'() {
      assert.equal(
        await executeCommand('natter.signIn', NATTER_TEST_JID, NATTER_TEST_PASSWORD),
        true,
      );
      assert.ok(isLoaded('engine.js'));
      assert.deepEqual(tabs(), []);
    },

    async 'gives a conversation that is kept open one tab, however the address is written'() {
      await executeCommand('natter.startConversation', PEER);
      await executeCommand('natter.keepOpen');
      await executeCommand('natter.startConversation', 'dan@localhost');
      await executeCommand('natter.startConversation', 'cat@localhost');
      await executeCommand('natter.startConversation', `xmpp:${PEER.toUpperCase()}/desk`);
      await tabsBecome(PEER, 'cat@localhost');
    },

    async "names a contact's tab when the server has added them"() {
      await executeCommand('natter.addContact', PEER, 'Ben');
      await tabsBecome('Ben', 'cat@localhost');
    },

    async 'closes its panels on signing out'() {
      await executeCommand('natter.signOut');
      await tabsBecome();
    },
  });
}
