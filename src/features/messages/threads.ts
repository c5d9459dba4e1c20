/** Natter's own element beside `<thread/>` and `<reply/>`, and following threads. */
import * as v from 'valibot';
import { LIMITS } from '../../model/limits';
import { child } from '../../stanza/xml/child';
import { xml } from '../../stanza/xml/element';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import { THREAD_NS } from '../namespaces';
import { maybe, operation, text } from '../operation';

export function threads({ envelopes, commit, lookUp }: FeatureContext) {
  envelopes.on(
    'message',
    [child('in-thread', THREAD_NS)],
    ({ details }, { attrs: { root, shown } }) => {
      details.threadMark = {
        root: root && root.length <= LIMITS.idLength ? root : undefined,
        isShown: shown === 'true' || undefined,
      };
    },
    STAGES.details,
  );

  envelopes.on('leaving', ({ item, message }) => {
    const { root, isShown } = item.threadMark ?? {};
    if (root !== undefined || isShown)
      message.append(
        xml('in-thread', { xmlns: THREAD_NS, root, shown: isShown ? 'true' : undefined }),
      );
  });

  return {
    /** Follows the thread that a message starts or is in, or with `false` leaves it, on this device. */
    followThread: operation(
      { takes: [text('id'), ['isFollowed', maybe(v.boolean())]], mayRepeat: true },
      async (id: string, isFollowed?: boolean) => {
        await lookUp(id);
        await commit([{ kind: 'follow', id, isFollowed: isFollowed ?? true }]);
      },
    ),
  };
}
