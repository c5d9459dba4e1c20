import { Archive } from '../archive/archive';
import { accountAddress } from '../stanza/addresses/typed-address';
import { agentDraftOperations } from './agents/drafts';
import { agentReadingOperations } from './agents/reading';
import { backupOperations } from './backup/operations';
import { controlsOf, type Controls } from './controls';
import { accountFolder, resourceFor } from './folder';
import { historyOperations } from './history/history';
import { linkOperations } from './messages/links';
import { overviewOperations } from './overview';
import { createParts, type Parts, type PartsOptions } from './parts';
import { searchOperations } from './search/search';
import { draftOperations } from './sending/drafts';
import { agentIdFor } from './sign-in/agent-id';

export interface EngineOptions extends PartsOptions {
  address: string;
  storageDir: string;
}

/** The features' operations, and those that read the archive. */
function operationsOf(parts: Parts) {
  return {
    ...parts.features.operations,
    ...overviewOperations(parts),
    ...historyOperations(parts),
    ...draftOperations(parts),
    ...linkOperations(parts),
    ...searchOperations(parts),
    ...backupOperations(parts),
    ...agentReadingOperations(parts),
    ...agentDraftOperations(parts),
  };
}

export type Operations = ReturnType<typeof operationsOf>;

/** An account as its owner sees it: the operations and the controls. */
export interface Engine extends Operations, Controls {
  /** For each operation, whether it may be repeated. */
  operationTable: Record<keyof Operations, boolean>;
}

/** Opens the account's archive. It needs no network. */
export async function openEngine(options: EngineOptions): Promise<Engine> {
  const { parts, folder } = await openParts(options);
  const operations = operationsOf(parts);
  const operationTable = Object.fromEntries(
    Object.entries(operations).map(([name, { mayRepeat }]) => [name, mayRepeat]),
  ) as Engine['operationTable'];
  return { ...operations, ...controlsOf(parts, folder), operationTable };
}

export async function openParts(options: EngineOptions): Promise<{ parts: Parts; folder: string }> {
  const jid = accountAddress(options.address);
  const folder = accountFolder(options.storageDir, jid.toString());
  const archive = await Archive.open(folder, options.onNotice);
  try {
    const here = { jid: jid.withResource(resourceFor(folder)), agentId: agentIdFor(folder) };
    return { parts: createParts(here, archive, await archive.call('stored'), options), folder };
  } catch (error) {
    await archive.close();
    throw error;
  }
}
