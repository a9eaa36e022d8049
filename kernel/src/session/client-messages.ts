import { decodePayload, type Packet } from '../protocol/binary.ts';
import { Signal } from '../protocol/errors.ts';
import type { ClientMessage } from '../protocol/messages.ts';

type Test = (value: unknown) => boolean;

const text: Test = (value) => typeof value === 'string';
const number: Test = (value) => typeof value === 'number';
const texts: Test = (value) => Array.isArray(value) && value.every(text);

const FIELDS: Readonly<Record<ClientMessage['type'], Readonly<Record<string, Test>>>> = {
  hello: { tab: text },
  order: { cells: texts },
  cleared: { outputs: texts },
  edited: { cell: text, text },
  attach: { output: text, revision: number },
  move: { id: number, output: text, commit: (value) => typeof value === 'boolean' },
  reset: { id: number, output: text },
  refresh: { id: number, output: text },
  request: { id: number, name: text, output: (value) => value === undefined || text(value) },
};

/** A message that makes no sense, but that has an id to answer. */
export interface Malformed {
  readonly type: 'malformed';
  readonly id: number;
}

function isWellFormed(message: Readonly<Record<string, unknown>>): boolean {
  const { type } = message;
  if (typeof type !== 'string' || !Object.hasOwn(FIELDS, type)) return false;
  return Object.entries(FIELDS[type as ClientMessage['type']]).every(([name, test]) => test(message[name]));
}

function decodedList({ data, buffers }: Packet): unknown[] {
  try {
    const { messages } = (decodePayload(data, buffers) ?? {}) as { messages?: unknown };
    return Array.isArray(messages) ? messages : [];
  } catch (error) {
    if (error instanceof Signal) throw error;
    return [];
  }
}

/** The messages of a packet. What cannot even be answered is dropped. */
export function readMessages(packet: Packet): (ClientMessage | Malformed)[] {
  return decodedList(packet).flatMap((item): (ClientMessage | Malformed)[] => {
    const message = (item ?? {}) as Readonly<Record<string, unknown>>;
    if (isWellFormed(message)) return [message as ClientMessage];
    return typeof message.id === 'number' ? [{ type: 'malformed', id: message.id }] : [];
  });
}
