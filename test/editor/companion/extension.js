// A second extension. The test puts the manual's example beside this file, as example.js.
const vscode = require('vscode');
const example = require('./example');

/** Agrees to everything, and so is a debug session that lasts until it is stopped. */
function idleAdapter() {
  const replies = new vscode.EventEmitter();
  return new vscode.DebugAdapterInlineImplementation({
    onDidSendMessage: replies.event,
    handleMessage: ({ seq, command }) =>
      replies.fire({ type: 'response', request_seq: seq, command, success: true, body: {} }),
    dispose: () => replies.dispose(),
  });
}

/** Files that, as on another machine, can be reached only through the editor. */
function farFiles() {
  const { fs } = vscode.workspace;
  const near = ({ path }) =>
    vscode.Uri.file(Buffer.from(path.split('/')[1], 'hex') + path.replace(/^\/\w+/, ''));
  const passed = ['stat', 'readDirectory', 'createDirectory', 'readFile', 'writeFile', 'delete'];
  return {
    ...Object.fromEntries(passed.map((name) => [name, (uri, more) => fs[name](near(uri), more)])),
    rename: (from, to, options) => fs.rename(near(from), near(to), options),
    watch: () => new vscode.Disposable(() => undefined),
    onDidChangeFile: new vscode.EventEmitter().event,
  };
}

exports.activate = async (context) => {
  vscode.workspace.registerFileSystemProvider('far', farFiles(), { isCaseSensitive: true });
  await example.activate(context);
  vscode.debug.registerDebugAdapterDescriptorFactory('idle', {
    createDebugAdapterDescriptor: idleAdapter,
  });
  vscode.commands.registerCommand('companion.debug', () =>
    vscode.debug.startDebugging(undefined, { type: 'idle', name: 'Idle', request: 'launch' }),
  );
  vscode.commands.registerCommand('companion.send', () =>
    vscode.commands.executeCommand('natter.send', 'ben@localhost', 'From a command'),
  );
  const answer = vscode.window.createStatusBarItem('answer');
  async function callTool(name, input) {
    answer.text = await vscode.lm.invokeTool(`natter_${name}`, { input }).then(
      ({ content: [{ value }] }) => `Tool said ${value}`,
      ({ message }) => `Tool failed: ${message}`,
    );
    answer.show();
  }
  for (const [command, name, input] of [
    ['search', 'searchMessages', { query: 'getUserById' }],
    ['read', 'readConversation', { conversation: 'ben' }],
    ['draft', 'leaveDraft', { conversation: 'ben', text: 'From an agent' }],
  ])
    vscode.commands.registerCommand(`companion.${command}`, () => callTool(name, input));
  vscode.commands.registerCommand('companion.allow', () =>
    vscode.commands.executeCommand('natter.allowAgents', 'ben@localhost', 'ana@localhost'),
  );
  const farBackup = () =>
    vscode.Uri.joinPath(vscode.workspace.workspaceFolders.at(-1).uri, 'backup');
  for (const name of ['backUpAccount', 'restoreBackup']) {
    vscode.commands.registerCommand(`companion.${name}`, () =>
      vscode.commands.executeCommand(`natter.${name}`, farBackup()),
    );
  }
  Object.assign(vscode.window.createStatusBarItem(), {
    text: `Companion on ${vscode.env.uriScheme}`,
  }).show();
};
