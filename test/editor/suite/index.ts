/** Runs inside the extension host, on the real `vscode` API. suite.test.ts starts it. */
import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { runCases } from '../../support/cases';

export function run(): Promise<void> {
  return runCases({
    async activates() {
      const extension = vscode.extensions.getExtension('natter.natter');
      assert.ok(extension, 'The editor did not find the extension.');
      await extension.activate();
    },
  });
}
