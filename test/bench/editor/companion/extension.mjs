/** An extension beside Natter, in the same host. editor.measure.ts calls it over a socket. */
import { createServer } from 'node:http';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { json } from 'node:stream/consumers';
import * as vscode from 'vscode';
import { bareClient, comeOnline, readArchive } from '../../other-clients/bare-client.mjs';

const delays = monitorEventLoopDelay({ resolution: 1 });

const CALLS = {
  command: (...args) => vscode.commands.executeCommand(...args),
  watch() {
    delays.reset();
    delays.enable();
  },
  delay() {
    delays.disable();
    return delays.percentile(99) / 1e6;
  },
  async bareSync(login) {
    const xmpp = bareClient(login);
    await comeOnline(xmpp);
    const count = await readArchive(xmpp);
    await xmpp.stop();
    return count;
  },
};

function openEmpty() {
  const options = { enableScripts: true, retainContextWhenHidden: true };
  const panel = vscode.window.createWebviewPanel(
    'empty',
    'Empty',
    vscode.ViewColumn.Active,
    options,
  );
  panel.webview.html = '<!doctype html><article>.</article>';
}

export function activate() {
  vscode.commands.registerCommand('bench.empty', openEmpty);
  vscode.window.registerTreeDataProvider('bench.tree', {
    getChildren: () => ['Empty webview'],
    getTreeItem: (label) => ({ label, command: { command: 'bench.empty', title: label } }),
  });
  createServer(async (request, response) => {
    const [name, ...args] = await json(request);
    response.end(JSON.stringify((await CALLS[name](...args)) ?? null));
  }).listen(Number(process.env.NATTER_BENCH_PORT), '127.0.0.1');
}
