import * as v from 'valibot';
import { DECISIONS, type FromDevicesPanel } from '../../model/encryption/encryption';
import { STEP_ACTIONS, type FromFormPanel } from '../../model/forms/command';
import type { ContentRequest, FromPanel, PanelIdentity } from '../../model/panel/panel';

const Values = v.record(v.string(), v.array(v.string()));

const FormInput: v.GenericSchema<FromFormPanel> = v.variant('kind', [
  v.object({ kind: v.picklist(['ready', 'close']) }),
  v.object({ kind: v.literal('answer'), action: v.picklist(STEP_ACTIONS), values: Values }),
]);

const DevicesInput: v.GenericSchema<FromDevicesPanel> = v.variant('kind', [
  v.object({ kind: v.picklist(['ready', 'reset']) }),
  v.object({
    kind: v.literal('decide'),
    address: v.string(),
    fingerprint: v.string(),
    decision: v.picklist(DECISIONS),
  }),
  v.object({ kind: v.literal('remove'), id: v.number() }),
]);

const Content = v.variant('kind', [
  v.object({ kind: v.literal('react'), id: v.string(), emoji: v.string(), isOn: v.boolean() }),
  v.object({
    kind: v.picklist(['retract', 'quoted', 'jump', 'go', 'retry-transfer', 'cancel-transfer']),
    id: v.string(),
  }),
  v.object({ kind: v.literal('picture'), id: v.string(), url: v.string(), isAsked: v.boolean() }),
  v.object({ kind: v.literal('save'), id: v.string(), url: v.string() }),
  v.object({
    kind: v.literal('text'),
    action: v.picklist(['copy', 'insert', 'open', 'patch']),
    text: v.string(),
    language: v.optional(v.string()),
  }),
  v.object({
    kind: v.literal('snippet'),
    action: v.picklist(['open', 'compare', 'suggest']),
    id: v.string(),
    index: v.number(),
  }),
  v.object({ kind: v.literal('locate'), paths: v.array(v.string()) }),
  v.object({ kind: v.literal('location'), path: v.string(), line: v.number(), column: v.number() }),
  v.object({ kind: v.literal('find'), text: v.string() }),
  v.object({ kind: v.literal('check-file'), name: v.string(), size: v.number() }),
  v.object({ kind: v.literal('file'), name: v.string(), bytes: v.instance(Uint8Array) }),
  v.object({ kind: v.literal('encrypt'), isOn: v.boolean() }),
  v.object({ kind: v.literal('send-without'), addresses: v.array(v.string()) }),
  v.object({
    kind: v.picklist(['attach', 'profile', 'devices', 'choose-encryption', 'reset-encryption']),
  }),
]);

const Input: v.GenericSchema<FromPanel> = v.variant('kind', [
  Content,
  v.object({
    kind: v.picklist(['ready', 'newest', 'addContact', 'next-step', 'subject', 'room-menu']),
  }),
  v.object({ kind: v.literal('see'), nicks: v.array(v.string()) }),
  v.object({ kind: v.literal('occupant'), nick: v.string() }),
  v.object({ kind: v.literal('invitation'), id: v.string(), accept: v.boolean() }),
  v.object({ kind: v.literal('link'), uri: v.string() }),
  v.object({
    kind: v.literal('send'),
    text: v.string(),
    inThreadOf: v.optional(v.string()),
    replyTo: v.optional(v.string()),
  }),
  v.object({ kind: v.literal('draft'), text: v.string() }),
  v.object({ kind: v.literal('correct'), id: v.string(), text: v.string() }),
  v.object({
    kind: v.literal('form'),
    id: v.string(),
    values: v.optional(Values),
  }),
  v.object({ kind: v.picklist(['older', 'newer']), from: v.string() }),
  v.object({
    kind: v.picklist(['seen', 'retry', 'cancel', 'eraseHidden', 'versions']),
    id: v.string(),
  }),
]);

const Identity = v.object({ account: v.string(), address: v.string() });

/** A panel shows other people's text, so the host takes nothing that it says on trust. */
export function readPanelInput(input: unknown): FromPanel | undefined {
  const result = v.safeParse(Input, input);
  return result.success ? result.output : undefined;
}

export function readPanelIdentity(state: unknown): PanelIdentity | undefined {
  const result = v.safeParse(Identity, state);
  return result.success ? result.output : undefined;
}

export function readFormInput(input: unknown): FromFormPanel | undefined {
  const result = v.safeParse(FormInput, input);
  return result.success ? result.output : undefined;
}

export function readDevicesInput(input: unknown): FromDevicesPanel | undefined {
  const result = v.safeParse(DevicesInput, input);
  return result.success ? result.output : undefined;
}

export function isAboutContent(message: FromPanel): message is ContentRequest {
  return v.is(Content, message);
}
