/** Natter's own element, which says where a block of code is from. docs/code.md describes it. */
import { codeIn, toSource } from '../../model/code/snippet';
import { LIMITS } from '../../model/limits';
import type { CodeSource } from '../../model/messages/chat';
import { child } from '../../stanza/xml/child';
import { xml } from '../../stanza/xml/element';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';

const CODE_NS = 'urn:natter:code:0';

export function codeSources({ envelopes, advertise }: FeatureContext): void {
  advertise(CODE_NS);

  envelopes.on(
    'message',
    [child('source', CODE_NS)],
    ({ element, details }) => {
      const sources: Record<number, CodeSource> = {};
      for (const { attrs } of element.getChildren('source', CODE_NS)) {
        const { block = '', path, start, end, repository, commit } = attrs;
        const source = toSource({ path, firstLine: start, lastLine: end, repository, commit });
        if (source && /^\d+$/.test(block) && Number(block) < LIMITS.snippets)
          sources[Number(block)] = source;
      }
      if (Object.keys(sources).length > 0) details.sources = sources;
    },
    STAGES.details,
  );

  envelopes.on('leaving', ({ item, message }) => {
    for (const { index, source, language } of codeIn(item).slice(0, LIMITS.snippets)) {
      if (!source) continue;
      const { path, firstLine, lastLine, repository, commit } = source;
      const lines = { block: String(index), start: String(firstLine), end: String(lastLine) };
      const more = { repository, commit, language: language || undefined };
      message.append(xml('source', { xmlns: CODE_NS, path, ...lines, ...more }));
    }
  });
}
