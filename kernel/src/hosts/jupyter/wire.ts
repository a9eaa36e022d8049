import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';

export const PROTOCOL_VERSION = '5.3';

const DELIMITER = Buffer.from('<IDS|MSG>');
/** How many signatures are remembered, so that a recorded message cannot be played again. */
const REMEMBERED_SIGNATURES = 8192;

export type Fields = Readonly<Record<string, unknown>>;

export interface Message {
  /** Where the reply goes. */
  readonly identities: readonly Buffer[];
  readonly type: string;
  readonly header: Fields;
  readonly metadata: Fields;
  readonly content: Fields;
  readonly buffers: readonly Uint8Array[];
}

export interface Outgoing {
  readonly type: string;
  readonly content: object;
  readonly parent?: Message;
  readonly buffers?: readonly Uint8Array[];
}

export type Frame = string | Uint8Array;

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function parseFields(frame: Buffer): Fields {
  const value: unknown = JSON.parse(frame.toString()) ?? {};
  if (!isFields(value)) throw new Error('a part of it is not a JSON object');
  return value;
}

/** Python cannot encode half of a surrogate pair, and would fail to save the notebook. */
function serialize(value: object): string {
  const text = JSON.stringify(value);
  if (!text.includes('\\ud')) return text;
  return text.replace(/\\(?:\\|ud[89a-f][0-9a-f]{2})/g, (escape) => (escape.length > 2 ? '\ufffd' : escape));
}

/** Turns messages into signed ZeroMQ frames and back. */
export class Wire {
  private readonly session = randomUUID();
  private readonly seen = new Set<string>();
  private readonly key: string;
  private readonly algorithm: string;
  private sent = 0;

  constructor(key: string, algorithm: string) {
    this.key = key;
    this.algorithm = algorithm;
  }

  /** Throws if the message is malformed or wrongly signed. Nothing is parsed before the signature holds. */
  decode(frames: readonly Buffer[]): Message {
    const start = frames.findIndex((frame) => frame.equals(DELIMITER));
    if (start < 0 || frames.length < start + 6) throw new Error('it has too few parts');
    const parts = frames.slice(start + 2, start + 6);
    if (this.key) this.verify(frames[start + 1], parts);
    const [header, , metadata, content] = parts.map(parseFields);
    if (typeof header.msg_type !== 'string') throw new Error('it has no msg_type');
    const [identities, buffers] = [frames.slice(0, start), frames.slice(start + 6)];
    return { identities, type: header.msg_type, header, metadata, content, buffers };
  }

  encode(route: readonly Frame[], { type, content, parent, buffers = [] }: Outgoing): Frame[] {
    const header = {
      msg_id: `${this.session}_${++this.sent}`,
      msg_type: type,
      session: this.session,
      username: 'lahar',
      date: new Date().toISOString(),
      version: PROTOCOL_VERSION,
    };
    const parts = [header, parent?.header ?? {}, {}, content].map(serialize);
    return [...route, DELIMITER, this.key && this.sign(parts), ...parts, ...buffers];
  }

  private sign(parts: readonly Frame[]): string {
    const hmac = createHmac(this.algorithm, this.key);
    for (const part of parts) hmac.update(part);
    return hmac.digest('hex');
  }

  private verify(signature: Buffer, parts: readonly Buffer[]): void {
    const expected = this.sign(parts);
    if (signature.length !== expected.length || !timingSafeEqual(signature, Buffer.from(expected))) {
      throw new Error('its signature is wrong');
    }
    if (this.seen.has(expected)) throw new Error('it was received before');
    this.seen.add(expected);
    if (this.seen.size > REMEMBERED_SIGNATURES) this.seen.delete(this.seen.values().next().value!);
  }
}
