import { SILENT } from '../../src/model/log';
import { agentTools } from '../../src/view/agents/tools';
import { Directories } from '../../src/view/directories';
import { eventually } from './waiting';

/** A window that has just been given these accounts, and the tools as an agent in it calls them. */
export function loadingAgent(...accounts) {
  const directories = new Directories(SILENT);
  directories.follow({
    isReady: true,
    accounts: accounts.map((account) => ({ address: account.jid, account })),
  });
  const editor = { isOn: true, told: [] };
  const tools = agentTools({
    directories,
    isOn: () => editor.isOn,
    onDraft: ({ address }) => editor.told.push(address),
  });
  const call = async (name, input) => (await tools[`natter_${name}`](input)).run();
  return {
    directories,
    editor,
    tools,
    call,
    search: async (query, more = {}) =>
      JSON.parse(await call('searchMessages', { query, ...more })),
    read: async (conversation, more = {}) =>
      JSON.parse(await call('readConversation', { conversation, ...more })),
    draft: (conversation, text, more = {}) => call('leaveDraft', { conversation, text, ...more }),
  };
}

export async function agentOn(...accounts) {
  const agent = loadingAgent(...accounts);
  await eventually(() => agent.directories.all.every(({ loaded }) => loaded)).toBe(true);
  return agent;
}

export const textsIn = ({ quoted }) => quoted.map(({ text }) => text);
