import { candidates } from '../../view/sign-in/choose-account';
import { textIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { pickHit } from './picker';

export function searchCommands(context: CommandContext, panels: Panels): Commands {
  const last = { text: '' };

  return {
    async searchMessages(text) {
      last.text = textIn(text) ?? last.text;
      const hit = await pickHit(await candidates(context.directories, {}), last);
      if (!hit) return;
      const { conversation: address, id } = hit.message;
      panels.open({ account: hit.directory.address, address }).goTo(id);
    },

    find: () => panels.active && panels.open(panels.active).find(),

    /** For the CodeLens above code that was discussed. */
    showMessage: (address, id, account) =>
      panels.open({ account: String(account), address: String(address) }).goTo(String(id)),
  };
}
