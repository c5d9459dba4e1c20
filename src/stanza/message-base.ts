/** Messages, RFC 6121 §5, with XEP-0085 Chat State Notifications, version 2.1. */
import { randomUUID } from 'node:crypto';
import type { Form, FormDraft } from '../model/forms/form';
import type { ChatState } from '../model/messages/chat';
import type { Jid } from './addresses/jid';
import { readDelay, type Delay } from './delay';
import { FORM_NS, readForm, writeForm } from './form';
import { isOneOf, requireOneOf } from './one-of';
import { Stanza } from './stanza';
import type { ErrorCondition, ErrorType } from './stanza-error';
import { readXhtml, writeXhtml, xhtmlWrappers } from './xhtml';
import { CLIENT_NS, xml, type Element } from './xml/element';
import { parseXml } from './xml/parse-xml';

export const CHAT_STATES_NS = 'http://jabber.org/protocol/chatstates';

const TYPES = ['chat', 'error', 'groupchat', 'headline', 'normal'] as const;
const CHAT_STATES = ['active', 'composing', 'paused', 'inactive', 'gone'] as const;

export type MessageType = (typeof TYPES)[number];
export type { ChatState };

export interface MessageOptions {
  to?: Jid | string;
  from?: Jid | string;
  /** A random UUID unless given. */
  id?: string;
  /** `chat` unless given. */
  type?: MessageType;
  subject?: string;
  body?: string;
  /** `true` starts a new thread. */
  thread?: string | true;
  parentThread?: string;
  /** `active` for `chat` and `groupchat` when the key is left out; `undefined` gives none. */
  chatState?: ChatState;
  xhtml?: string;
  form?: FormDraft;
}

type MessageClass = new (element: Element) => Message;

/** By the name of the child, then by its namespace. */
const subclasses = new Map<string, Map<string | undefined, MessageClass>>();

export class Message extends Stanza {
  constructor(element: Element) {
    super(element, 'message');
  }

  static create(options: MessageOptions = {}): Message {
    const message = new Message(xml('message', { xmlns: CLIENT_NS }));
    message.type = options.type ?? 'chat';
    message.id = options.id ?? randomUUID();
    message.to = options.to;
    message.from = options.from;
    message.subject = options.subject;
    message.body = options.body;
    message.thread = options.thread === true ? randomUUID() : options.thread;
    message.parentThread = options.parentThread;
    message.xhtml = options.xhtml;
    message.form = options.form;
    if ('chatState' in options) message.chatState = options.chatState;
    else if (message.isChat || message.isGroupchat) message.chatState = 'active';
    return message;
  }

  static parse(text: string): Message {
    return Message.from(parseXml(text));
  }

  /** Wraps the element, without copying it. Its first registered child picks the class. */
  static from(element: Element): Message {
    for (const child of element.getChildElements()) {
      const Subclass = subclasses.get(child.name)?.get(child.getNS());
      if (Subclass) return new Subclass(element);
    }
    return new Message(element);
  }

  /** From now on a message with this child is read as this subclass. */
  static register(name: string, namespace: string, subclass: MessageClass): void {
    if (!(subclass.prototype instanceof Message)) {
      throw new TypeError('Only a subclass of Message can be registered.');
    }
    subclasses.set(name, new Map(subclasses.get(name)).set(namespace, subclass));
  }

  override get channels(): readonly string[] {
    return ['message', ...super.channels];
  }

  /** RFC 6121 §5.2.2: a type that is absent or unknown is `normal`. */
  get type(): MessageType {
    const type = this.attr('type');
    return isOneOf(TYPES, type) ? type : 'normal';
  }

  set type(type: MessageType) {
    this.setAttr('type', requireOneOf(TYPES, type, 'a message type'));
  }

  get isChat(): boolean {
    return this.type === 'chat';
  }

  get isGroupchat(): boolean {
    return this.type === 'groupchat';
  }

  get isHeadline(): boolean {
    return this.type === 'headline';
  }

  get isNormal(): boolean {
    return this.type === 'normal';
  }

  get body(): string | undefined {
    return this.readText('body');
  }

  set body(text: string | undefined) {
    this.writeText('body', text);
  }

  get subject(): string | undefined {
    return this.readText('subject');
  }

  set subject(text: string | undefined) {
    this.writeText('subject', text);
  }

  get thread(): string | undefined {
    return this.ownChildren('thread')[0]?.getText();
  }

  set thread(id: string | undefined) {
    this.#writeThread(id, this.parentThread);
  }

  get parentThread(): string | undefined {
    return this.ownChildren('thread')[0]?.attrs.parent;
  }

  /** Only a thread can have a parent, so a message without one starts one. */
  set parentThread(parent: string | undefined) {
    this.#writeThread(this.thread ?? (parent === undefined ? undefined : randomUUID()), parent);
  }

  get chatState(): ChatState | undefined {
    return this.#chatStates()
      .map(({ name }) => name)
      .find((name) => isOneOf(CHAT_STATES, name));
  }

  set chatState(state: ChatState | undefined) {
    if (state !== undefined) requireOneOf(CHAT_STATES, state, 'a chat state');
    this.replaceChildren(this.#chatStates(), state && xml(state, { xmlns: CHAT_STATES_NS }));
  }

  /** The markup inside the XHTML-IM body, as its sender wrote it: not safe to render. */
  get xhtml(): string | undefined {
    return readXhtml(this.element);
  }

  set xhtml(fragment: string | undefined) {
    const html = fragment === undefined ? undefined : writeXhtml(fragment);
    this.replaceChildren(xhtmlWrappers(this.element), html);
  }

  /** A copy: to change the message, set it again. */
  get form(): Form | undefined {
    return readForm(this.element);
  }

  set form(form: FormDraft | undefined) {
    this.replaceChildren(this.element.getChildren('x', FORM_NS), form && writeForm(form));
  }

  get delay(): Delay | undefined {
    return readDelay(this.element);
  }

  get isDelayed(): boolean {
    return this.delay !== undefined;
  }

  /** A new message to the sender, of the same type and in the same thread. */
  reply(options: MessageOptions = {}): Message {
    const type = options.type ?? (this.isError ? 'normal' : this.type);
    return Message.create({
      // A room refuses a groupchat message that is addressed to one occupant (XEP-0045 §7.5).
      to: type === 'groupchat' ? this.from?.bare : this.from,
      from: this.to,
      ...('thread' in options ? {} : { thread: this.thread, parentThread: this.parentThread }),
      ...options,
      type,
    });
  }

  asError(condition: ErrorCondition, type: ErrorType, text?: string): Message {
    return new Message(this.errorElement(condition, type, text));
  }

  #writeThread(id: string | undefined, parent: string | undefined): void {
    const thread = id === undefined ? undefined : xml('thread', { parent }, id);
    this.replaceChildren(this.ownChildren('thread'), thread);
  }

  #chatStates(): Element[] {
    return this.element.getChildElements().filter((child) => child.getNS() === CHAT_STATES_NS);
  }
}
