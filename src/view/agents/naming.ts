/** Finds the accounts and the conversation that an agent has named. */
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { badInput, NatterError } from '../../model/problem';
import { splitOccupant } from '../../model/rooms/room';
import { isNamed } from '../../model/search/fold';
import type { Directories } from '../directories';
import type { Directory } from '../directory';
import { candidates, handleOf } from '../sign-in/choose-account';
import { quoteAddresses } from './quoting';

export interface Named {
  directory: Directory;
  address: string;
}

/** Rejects while any is loading, since a name that fits one conversation now might fit two then. */
export async function loadedAccounts(
  directories: Directories,
  account: string | undefined,
): Promise<Directory[]> {
  const accounts = await candidates(directories, { account });
  const late = accounts.find(({ loaded }) => !loaded);
  if (!late) return accounts;
  throw new NatterError(
    'closed',
    t('The account {0} is not open yet. Try again, or name another account.', late.address),
  );
}

function addressesIn({ conversations, contacts, rooms }: Directory): string[] {
  return [...new Set([...conversations.keys(), ...contacts.keys(), ...rooms.keys()])];
}

/** Anyone can choose any nickname, so a stranger's does not count. */
function namesOf(directory: Directory, address: string): string[] {
  const [bare, nick] = splitOccupant(address);
  if (nick !== undefined) return [nick];
  const isKnown = directory.contacts.has(bare) || directory.rooms.has(bare);
  const name = isKnown ? directory.nameOf(bare) : bare;
  return [bare.split('@')[0] ?? bare, ...(name === bare ? [] : [name])];
}

/** A closer fit does not win, or a stranger could take a contact's place by choosing an address. */
function fitting(accounts: Directory[], wanted: string): Named[] {
  const all = accounts.flatMap((directory) =>
    addressesIn(directory).map((address) => ({ directory, address })),
  );
  for (const spelling of [wanted, wanted.toLowerCase()]) {
    const exact = all.filter(({ address }) => address === spelling);
    if (exact.length > 0) return exact;
  }
  // A name can be made to look like someone else's address.
  if (/.@/.test(wanted)) return [];
  const name = wanted.replace(/^[@#](?=.)/, '');
  return all.filter(({ directory, address }) =>
    namesOf(directory, address).some((one) => isNamed(one, name)),
  );
}

async function ambiguity(accounts: Directory[], fits: Named[]): Promise<NatterError> {
  const lists = await Promise.all(
    accounts.map(async (directory) => {
      const here = fits.filter((one) => one.directory === directory).map(({ address }) => address);
      const open = await handleOf(directory).openToAgents(here);
      return open.map((address) => ({ account: directory.address, address }));
    }),
  );
  return badInput(
    t(
      'Several conversations fit that name. Ask the user which, and give its address and account. Encrypted ones are not listed. {0}',
      quoteAddresses(lists.flat().slice(0, LIMITS.agents.candidates)),
    ),
  );
}

/** Rejects unless exactly one conversation fits, and agents may see it. */
export async function findConversation(
  directories: Directories,
  { conversation, account }: { conversation: string; account?: string },
): Promise<Named> {
  const accounts = await loadedAccounts(directories, account);
  const fits = fitting(accounts, conversation.trim());
  const [found, other] = fits;
  if (!found)
    throw badInput(t('No conversation, contact or room has that name or address. Ask the user.'));
  if (other) throw await ambiguity(accounts, fits);
  await handleOf(found.directory).checkOpenToAgents(found.address);
  return found;
}
