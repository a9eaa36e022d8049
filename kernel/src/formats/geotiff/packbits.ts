/** Decodes whole packets until the input ends or the output is full. */
export function decodePackBits(input: Uint8Array, output: Uint8Array): { taken: number; written: number } {
  let taken = 0;
  let written = 0;
  while (taken < input.length && written < output.length) {
    const header = input[taken];
    const packet = header === 128 ? 1 : header > 128 ? 2 : header + 2;
    if (taken + packet > input.length) break;
    const count = Math.min(header > 128 ? 257 - header : packet - 1, output.length - written);
    if (header > 128) output.fill(input[taken + 1], written, written + count);
    else for (let i = 0; i < count; i++) output[written + i] = input[taken + 1 + i];
    taken += packet;
    written += count;
  }
  return { taken, written };
}
