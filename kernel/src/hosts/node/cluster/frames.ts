import { Buffer } from 'node:buffer';
import type { Readable, Writable } from 'node:stream';

/** A message is a count of parts, each part's length, and the parts. The first is JSON. Numbers are 32 bits, little-endian. */
export function writeMessage(stream: Writable, header: object, parts: readonly Uint8Array[] = []): void {
  const all = [Buffer.from(JSON.stringify(header)), ...parts];
  const lengths = Buffer.alloc(4 * (all.length + 1));
  [all.length, ...all.map((part) => part.length)].forEach((number, index) =>
    lengths.writeUInt32LE(number, index * 4),
  );
  stream.cork();
  for (const part of [lengths, ...all]) stream.write(part);
  stream.uncork();
}

/** Yields how many bytes it needs next. */
function* parser<Header>(
  onMessage: (header: Header, parts: Buffer[]) => void,
): Generator<number, never, Buffer> {
  for (;;) {
    const lengths = yield 4 * (yield 4).readUInt32LE();
    const parts: Buffer[] = [];
    for (let at = 0; at < lengths.length; at += 4) parts.push(yield lengths.readUInt32LE(at));
    onMessage(JSON.parse(parts[0].toString()) as Header, parts.slice(1));
  }
}

export function readMessages<Header>(
  stream: Readable,
  onMessage: (header: Header, parts: Buffer[]) => void,
): void {
  const parse = parser(onMessage);
  let wanted = Buffer.allocUnsafe(parse.next().value);
  let filled = 0;
  stream.on('data', (chunk: Buffer) => {
    for (let at = 0; at < chunk.length || filled === wanted.length;) {
      const copied = chunk.copy(wanted, filled, at);
      at += copied;
      filled += copied;
      if (filled < wanted.length) continue;
      wanted = Buffer.allocUnsafe(parse.next(wanted).value);
      filled = 0;
    }
  });
}
