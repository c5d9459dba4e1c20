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

exports.activate = async (context) => {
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
  Object.assign(vscode.window.createStatusBarItem(), {
    text: `Companion on ${vscode.env.uriScheme}`,
  }).show();
};
