/** XEP-0393 Message Styling and XEP-0245 The /me Command. The panel does the rest. */
import { child } from '../../stanza/xml/child';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';

const NS = 'urn:xmpp:styling:0';

export function styling({ envelopes, advertise }: FeatureContext): void {
  advertise(NS);
  envelopes.on(
    'message',
    [child('unstyled', NS)],
    ({ details }) => void (details.unstyled = true),
    STAGES.details,
  );
}
