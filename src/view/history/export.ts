/** Exports a conversation as a file, one page of messages at a time. */
import type { AccountHandle } from '../../account/handle';
import { codeIn } from '../../model/code/snippet';
import { captionToShow, filesIn, textWithoutLinks } from '../../model/files/files';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';

import { splitOccupant } from '../../model/rooms/room';
import type { Block, ListItem, Range } from '../../model/text/nodes';
import { parseText } from '../../model/text/parse';
import type { Directory } from '../directory';

export type ExportFormat = 'markdown' | 'jsonl';

const PAGE = 500;

/** Escapes Markdown, so that someone else's text cannot become a heading, link, picture or HTML. */
function escaped(text: string): string {
  return text
    .replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, ' ')
    .trimStart()
    .replace(/[\\`*_[\]<>&#|~!$]|^[-+=]|(?<=^\d{1,9})[.)]/g, '\\$&');
}

/** Quotations, lists and fenced code keep their shape. Every other line is written as it was typed. */
function bodyLines(body: string): string[] {
  const { blocks } = parseText(body);
  const codes = new Map(codeIn({ body }, blocks).map((code) => [code.block, code]));
  function asTyped({ start, end }: Range): string {
    const line = escaped(body.slice(start, end)).trimEnd();
    return line && `${line}  `;
  }
  function write(block: Block): string[] {
    switch (block.kind) {
      case 'line':
        return [asTyped({ start: block.line.from, end: block.line.end })];
      case 'heading':
      case 'rule':
        return [asTyped(block.line)];
      case 'table':
        return block.lines.map(asTyped);
      case 'quote':
        return [...block.blocks.flatMap(write).map((one) => `> ${one}`), ''];
      case 'list':
        return [...block.items.flatMap(writeItem), ''];
      case 'code': {
        const { text = '', language = '' } = codes.get(block) ?? {};
        const runs = text.match(/`+/g) ?? [];
        const fence = '`'.repeat(runs.reduce((most, run) => Math.max(most, run.length), 2) + 1);
        return [fence + language, ...text.split(/\r\n?|\n/), fence];
      }
    }
  }
  function writeItem({ marker, isDone, blocks: inner }: ListItem): string[] {
    const sign = `${body.slice(marker.start, marker.end)} `;
    const box = isDone === undefined ? '' : isDone ? '[x] ' : '[ ] ';
    return inner
      .flatMap(write)
      .map((line, at) => (at === 0 ? sign + box : ' '.repeat(sign.length)) + line);
  }
  return blocks.flatMap(write);
}

const two = (number: number): string => String(number).padStart(2, '0');

/** The text is put in a quotation, so that it cannot imitate the line that names the sender. */
function toMarkdown(message: ChatMessage, directory: Directory): string {
  const { from, subject, sentAt, edited, retracted, reactions = [], status } = message;
  const date = new Date(sentAt);
  const day = `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())}`;
  const notes = [
    `${day} ${two(date.getHours())}:${two(date.getMinutes())}`,
    edited && t('edited'),
    retracted && t('deleted'),
    message.unreadable && t('could not be decrypted'),
    ['pending', 'failed'].includes(status) && t('not sent'),
    ...reactions.map((one) => `${escaped(one.emoji)} ${one.from.length}`),
  ];
  const words = textWithoutLinks(message);
  const files = filesIn(message).flatMap((file) => [
    // A link usually ends in the file's name, which then need not be repeated.
    file.url?.includes(encodeURIComponent(file.name)) ? undefined : file.name,
    file.url && words.includes(file.url) ? undefined : file.url,
    captionToShow(file, words),
  ]);
  const lines = [subject, words, message.call?.note, ...files].flatMap((text) =>
    text ? bodyLines(text) : [],
  );
  const name = escaped(splitOccupant(from)[1] ?? directory.nameOf(from)).trimEnd();
  const quoted = lines.map((line) => `> ${line}\n`).join('');
  return `**${name}** (${notes.filter(Boolean).join(', ')})\n\n${quoted && `${quoted}\n`}`;
}

function toJson(message: ChatMessage): string {
  const { id, conversation, from, direction, type, status, edited, subject, body } = message;
  const { thread, reactions, file, files, retracted, form, sources, encryption, unreadable } =
    message;
  const sentAt = new Date(message.sentAt).toISOString();
  const basics = { id, conversation, from, direction, type, sentAt, status, edited, subject, body };
  return `${JSON.stringify({ ...basics, call: message.call, thread, reactions, file, files, retracted, form, sources, encryption, unreadable })}\n`;
}

/** Yields all of the conversation that is stored on this computer, oldest first. */
export async function* exportConversation(
  directory: Directory,
  account: AccountHandle,
  address: string,
  format: ExportFormat,
): AsyncGenerator<string> {
  if (format === 'markdown') yield `# ${escaped(directory.nameOf(address))}\n\n`;
  for (let after: string | undefined, isLast = false; !isLast;) {
    const page = await account.history(address, { after, oldest: true, limit: PAGE });
    yield page
      .map((one) => (format === 'jsonl' ? toJson(one) : toMarkdown(one, directory)))
      .join('');
    [after, isLast] = [page.at(-1)?.id, page.length < PAGE];
  }
}
