import { expect, test } from 'vitest';
import { decodePayload, toPacket, toStored } from '../../../kernel/src/protocol/binary.ts';

const LONG = Float64Array.from({ length: 100 }, (_, index) => index / 3);
const PAYLOAD = {
  series: [{ x: LONG, y: LONG.subarray(10, 12) }, new Int32Array([-1, 2])],
  odd: [NaN, -Infinity, 2n ** 62n, null],
  $: { $$: 'a column may be called anything' },
};
const overJson = (value: unknown): unknown => JSON.parse(JSON.stringify(value));

test('a packet moves long arrays to buffers, which may arrive at any offset', () => {
  const { data, buffers } = toPacket(PAYLOAD);
  expect(buffers.map(({ length }) => length)).toEqual([800]);
  const received = new Uint8Array([0, ...buffers[0]]);
  expect(decodePayload(overJson(data), [new DataView(received.buffer, 1)])).toEqual(PAYLOAD);
});

test('a stored payload is JSON alone, with arrays as little-endian base 64', () => {
  expect(decodePayload(overJson(toStored(PAYLOAD)))).toEqual(PAYLOAD);
  expect(toStored(new Int32Array([1]))).toEqual({ $: ['i32', 'AQAAAA=='] });
});

test.each([{ $: 1 }, { $: ['constructor', ''] }, { $: ['f64', 3] }])('%j is refused', (data) => {
  expect(() => decodePayload(data)).toThrow('cannot be read');
});
