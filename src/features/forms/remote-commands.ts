/** XEP-0050 Ad-Hoc Commands, version 1.3, as the requester. */
import * as v from 'valibot';
import {
  STEP_ACTIONS,
  type RemoteCommand,
  type Step,
  type StepAnswer,
} from '../../model/forms/command';
import { FORM, FORM_VALUES } from '../../model/forms/schemas';
import { Jid } from '../../stanza/addresses/jid';
import { fillIn } from '../../stanza/fill-form';
import { readForm, writeForm } from '../../stanza/form';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { maybe, maybeText, operation } from '../operation';
import type { Capabilities } from '../people/capabilities';
import type { Presences } from '../people/presence';
import type { Roster } from '../people/roster';
import type { FoldAddress } from '../server/address-folding';
import type { Discovery } from '../server/discovery';
import { isLacking } from '../server/refusals';

const NS = 'http://jabber.org/protocol/commands';
/** A command may do real work before it answers. */
const DEADLINE_MS = 120_000;

const COMMAND = v.object({ address: v.string(), node: v.string(), name: v.string() });
const ANSWER = v.object({
  step: v.custom<Step>((step) => v.is(v.object({ form: maybe(FORM) }), step)),
  action: v.picklist(STEP_ACTIONS),
  values: FORM_VALUES,
});

function readStep(command: Element | undefined): Step {
  const offered = command?.getChild('actions', NS);
  const named = STEP_ACTIONS.filter((action) => offered?.getChild(action, NS));
  const goesOn = named.some((action) => action !== 'prev');
  return {
    session: command?.attrs.sessionid,
    form: readForm(command),
    notes: (command?.getChildren('note', NS) ?? []).map((note) => ({
      isError: note.attrs.type === 'error',
      text: note.getText(),
    })),
    actions:
      command?.attrs.status === 'executing'
        ? [...named, ...(goesOn ? [] : ['complete' as const]), 'cancel']
        : [],
  };
}

export function remoteCommands(
  { connection }: FeatureContext,
  discovery: Discovery,
  people: { roster: Roster; presences: Presences; capabilities: Capabilities },
  foldAddress: FoldAddress,
) {
  /** A bot takes commands on the device that is online, not at its bare address. */
  function devicesOf(address: string): string[] {
    const devices = people.presences.devicesOf(address).filter(({ resource }) => resource);
    return devices.length > 0 ? devices.map(({ resource }) => `${address}/${resource}`) : [address];
  }

  async function commandsOf(address: string, wasNamed: boolean): Promise<RemoteCommand[]> {
    try {
      const items = await discovery.items(Jid.fromWire(address) as Jid, NS);
      return items.flatMap(({ node, name, ...item }) =>
        node === undefined ? [] : { ...item, node, name: name ?? node },
      );
    } catch (error) {
      if (isLacking(error) || (!wasNamed && connection.isUp)) return [];
      throw error;
    }
  }

  return {
    /** The commands of this address or, without one, of the user's server and of contacts that are online. */
    listCommands: operation(
      { takes: [maybeText('address')], mayRepeat: true },
      async (address?: string) => {
        const jid = address === undefined ? undefined : foldAddress(Jid.fromInput(address));
        const bots = [...people.roster.items.keys()].filter((one) =>
          people.capabilities.announces(one, NS),
        );
        const addresses = jid ? [jid.toString()] : [connection.jid.domain, ...bots];
        const devices = addresses.flatMap(devicesOf);
        const wasNamed = jid !== undefined && devices.length === 1;
        return (await Promise.all(devices.map((one) => commandsOf(one, wasNamed)))).flat();
      },
    ),

    /** Starts a command or, with an answer to its last step, continues it. */
    runCommand: operation(
      {
        takes: [
          ['command', COMMAND],
          ['answer', maybe(ANSWER)],
        ],
        mayRepeat: false,
      },
      async (command: RemoteCommand, answer?: StepAnswer) => {
        const { address, node } = command;
        const { step, action = 'execute', values = {} } = answer ?? {};
        const submits = step?.form?.type === 'form' && action !== 'prev' && action !== 'cancel';
        const form =
          submits && step.form && writeForm({ type: 'submit', fields: fillIn(step.form, values) });
        const request = xml('command', { xmlns: NS, node, sessionid: step?.session, action }, form);
        const reply = await connection.requests.set(request, Jid.fromWire(address), DEADLINE_MS);
        return readStep(reply.child('command', NS));
      },
    ),
  };
}
