import { createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { parseConnection } from '../../../../kernel/src/hosts/jupyter/connection.ts';
import { Wire } from '../../../../kernel/src/hosts/jupyter/wire.ts';

const PARTS = ['{"msg_type":"comm_msg"}', '{}', '{"cellId":"a"}', '{"n":1}'];

function frames(key: string, parts = PARTS): Buffer[] {
  const signature = createHmac('sha256', key).update(parts.join('')).digest('hex');
  return ['client', '<IDS|MSG>', signature, ...parts, 'bytes'].map((part) => Buffer.from(part));
}

describe('the wire format', () => {
  test('reads identities, fields and buffers', () => {
    expect(new Wire('k', 'sha256').decode(frames('k'))).toEqual({
      identities: [Buffer.from('client')],
      type: 'comm_msg',
      header: { msg_type: 'comm_msg' },
      metadata: { cellId: 'a' },
      content: { n: 1 },
      buffers: [Buffer.from('bytes')],
    });
  });

  test.each([
    ['signature is wrong', frames('another key')],
    ['too few parts', frames('k').slice(0, 5)],
    ['no msg_type', frames('k', ['{}', '{}', '{}', '{}'])],
    ['not a JSON object', frames('k', [PARTS[0], '{}', '{}', '[]'])],
  ])('refuses a message: %s', (cause, message) => {
    expect(() => new Wire('k', 'sha256').decode(message)).toThrow(cause);
  });

  test('refuses a message that is played again', () => {
    const wire = new Wire('k', 'sha256');
    wire.decode(frames('k'));
    expect(() => wire.decode(frames('k'))).toThrow('received before');
  });

  test('neither signs nor checks when the key is empty', () => {
    const wire = new Wire('', 'sha256');
    expect(wire.decode(frames('k')).type).toBe('comm_msg');
    expect(wire.encode([], { type: 'status', content: {} })[1]).toBe('');
  });

  test('replaces half a surrogate pair, and nothing that only looks like one', () => {
    const content = { text: '\ud83c 🌊 \\ud83c' };
    const sent = new Wire('k', 'sha256').encode([], { type: 'stream', content });
    expect(JSON.parse(sent[5] as string)).toEqual({ text: '\ufffd 🌊 \\ud83c' });
  });
});

describe('a connection file', () => {
  const ports = { shell_port: 1, control_port: 2, iopub_port: 3, stdin_port: 4, hb_port: 5 };

  test.each([
    [{ transport: 'tcp', ip: '127.0.0.1' }, 'tcp://127.0.0.1:3'],
    [{ transport: 'ipc', ip: 'kernel-ipc' }, 'ipc://kernel-ipc-3'],
  ])('gives addresses for %o', (fields, address) => {
    expect(parseConnection(JSON.stringify({ ...ports, ...fields }), 'c.json').addresses.iopub).toBe(address);
  });

  test.each([
    ['{', 'it is not JSON'],
    ['{}', 'it has no shell_port'],
    [JSON.stringify({ ...ports, signature_scheme: 'rot13' }), "the signature scheme 'rot13' is unknown"],
  ])('%s is refused', (text, cause) => {
    expect(() => parseConnection(text, 'c.json')).toThrow(
      `'c.json' is not a Jupyter connection file: ${cause}.`,
    );
  });
});
