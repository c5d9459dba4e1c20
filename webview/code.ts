import type { Block } from '../src/model/styling';

export interface Code {
  text: string;
  language: string;
}

export const CODE_ACTIONS = [
  { action: 'copy', title: 'Copy', icon: 'copy' },
  { action: 'insert', title: 'Insert at Cursor', icon: 'insert' },
  { action: 'open', title: 'Open in Editor', icon: 'go-to-file' },
] as const;

export function codeOf(body: string, { opening, lines }: Extract<Block, { kind: 'code' }>): Code {
  return {
    text: lines.map(({ from, end }) => body.slice(from, end).replace(/\r$/, '')).join('\n'),
    language: /^```\s*([\w+#-]{0,30})/.exec(body.slice(opening.from, opening.end))?.[1] ?? '',
  };
}

export function allCode(body: string, blocks: Block[]): Code[] {
  return blocks.flatMap((block) =>
    block.kind === 'code'
      ? codeOf(body, block)
      : block.kind === 'quote'
        ? allCode(body, block.blocks)
        : [],
  );
}
