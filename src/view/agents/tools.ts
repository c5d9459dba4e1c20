/** The tools that the editor's agents get. None of them makes the account send anything. */
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { badInput, NatterError } from '../../model/problem';
import { isEmpty, readSearch } from '../../model/search/search';
import { readSlashCommand } from '../../model/sending/slash-commands';
import type { Directories } from '../directories';
import { oneLine } from '../plain-text';
import type { Hit } from '../search/hits';
import { handleOf } from '../sign-in/choose-account';
import { DRAFT_INPUT, READ_INPUT, readInput, SEARCH_INPUT } from './input';
import { findConversation, loadedAccounts, type Named } from './naming';
import { entriesThatFit, quote } from './quoting';

/** A call whose input has been checked. Nothing is read or written until it is run. */
export interface ToolCall {
  title: string;
  /** What the user is asked, in Markdown. */
  question: string;
  run(): Promise<string>;
}

export type Tool = (input: unknown) => Promise<ToolCall>;

export interface ToolOptions {
  directories: Directories;
  isOn: () => boolean;
  /** Tells the user that a draft is waiting. */
  onDraft: (conversation: Named) => void;
}

/** In a code span nothing is Markdown. Escaping would not do, since a bare address becomes a link. */
function asCode(text: string, most: number): string {
  return `\` ${oneLine(text, most).replaceAll('`', "'")} \``;
}

/** The address is always given, since anyone can choose any name. */
function describe({ directory, address }: Named): string {
  const name = directory.nameOf(address);
  const where = asCode(address, 3100);
  const who = name === address ? where : `${asCode(name, 60)} (${where})`;
  return directory.isOneOfSeveral ? t('{0} via {1}', who, asCode(directory.address, 3100)) : who;
}

/** Newest first. Each list keeps its own order, which need not be by time, so that pages do not overlap. */
function interleave(lists: Hit[][]): Hit[] {
  const timeOf = ([first]: Hit[]): number => first?.message.sentAt ?? -Infinity;
  const hits: Hit[] = [];
  for (;;) {
    const newest = lists
      .reduce((best, list) => (timeOf(list) > timeOf(best) ? list : best))
      .shift();
    if (!newest) return hits;
    hits.push(newest);
  }
}

async function search({ directories }: ToolOptions, input: unknown): Promise<ToolCall> {
  const { query, skip, account } = readInput(SEARCH_INPUT, input);
  if (isEmpty(readSearch(query))) throw badInput(t('The query has nothing to look for.'));
  const accounts = await loadedAccounts(directories, account);
  return {
    title: t('Search your messages?'),
    question: t('The agent gets the messages that match {0}.', asCode(query, Infinity)),
    async run() {
      const limit = skip + LIMITS.agents.messages + 1;
      const lists = await Promise.all(
        accounts.map(async (directory) =>
          (await handleOf(directory).searchForAgent(query, limit)).map((message) => ({
            directory,
            message,
          })),
        ),
      );
      const hits = interleave(lists);
      const entries = entriesThatFit(hits.slice(skip));
      const end = skip + entries.length;
      return quote(entries, end < hits.length ? { skip: end } : undefined);
    },
  };
}

async function read({ directories }: ToolOptions, input: unknown): Promise<ToolCall> {
  const { before, after, ...name } = readInput(READ_INPUT, input);
  if (before && after) throw badInput(t('Give "before" or "after", not both.'));
  const named = await findConversation(directories, name);
  const { directory, address } = named;
  return {
    title: t('Read a conversation?'),
    question: t('The agent gets messages from your conversation with {0}.', describe(named)),
    async run() {
      const limit = LIMITS.agents.messages + 1;
      const nearest = await handleOf(directory).historyForAgent(address, { before, after }, limit);
      const entries = entriesThatFit(nearest.map((message) => ({ directory, message })));
      const farthest = entries.length < nearest.length ? nearest[entries.length - 1] : undefined;
      const next = farthest && { [after ? 'after' : 'before']: farthest.id };
      return quote(after ? entries : entries.reverse(), next);
    },
  };
}

async function draft({ directories, onDraft }: ToolOptions, input: unknown): Promise<ToolCall> {
  const { text, ...name } = readInput(DRAFT_INPUT, input);
  if (readSlashCommand(text.trim())) throw badInput(t('A draft cannot be a slash command.'));
  const named = await findConversation(directories, name);
  return {
    title: t('Leave a draft?'),
    question: t('The agent leaves a draft for {0}. Nothing is sent.', describe(named)),
    async run() {
      await handleOf(named.directory).saveAgentDraft(named.address, text.trimEnd());
      onDraft(named);
      return t('The draft is waiting for the user to review. It has not been sent.');
    },
  };
}

/** By the names in package.json. */
export function agentTools(options: ToolOptions): Record<string, Tool> {
  // The manifest's `when` only keeps a tool out of the lists. It can still be called by name.
  const whileOn =
    (tool: typeof search): Tool =>
    async (input) => {
      if (options.isOn()) return tool(options, input);
      throw new NatterError('policy', t("The user has not turned on Natter's tools for agents."));
    };
  return {
    natter_searchMessages: whileOn(search),
    natter_readConversation: whileOn(read),
    natter_leaveDraft: whileOn(draft),
  };
}
