import * as v from 'valibot';
import { request } from '../panel/request';

export const AGENT_REQUESTS = {
  /** `text` is what the user was shown, which the agent may have replaced since. */
  'settle-agent-draft': request(
    { text: v.string(), isTaken: v.boolean() },
    ({ text, isTaken }, { account, address, commands }) => {
      if (isTaken) commands.compose(text);
      return account.dropAgentDraft(address, text);
    },
  ),
};
