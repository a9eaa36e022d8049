import type { ReadableFile } from '../../protocol/host.ts';
import { decoderFor, markedEncoding, requireEncoding, westernSample } from '../../protocol/text.ts';
import { badFile, mislabelled, recognise, warnOfWestern } from '../common/bad-file.ts';
import { isAscii } from '../common/bytes.ts';
import { textOption } from '../common/options.ts';
import type { FormatContext, OpenRequest } from '../format.ts';
import { Lines } from './lines.ts';

const CHUNK_BYTES = 1 << 18;

/** Settles the encoding from the first `limit` bytes. `start` is past any byte-order mark. */
export function openLines(
  file: ReadableFile,
  { path, options }: OpenRequest,
  limit: number,
  context: FormatContext,
): { lines: Lines; start: number } {
  const head = file.read(0, 1024);
  if (head.length === 0) throw badFile(context, path, 'it is empty, with not even a header');
  const marked = markedEncoding(head);
  const firstLine = head.subarray(0, Math.max(1, head.indexOf(10)));
  if (recognise(head) || (!marked && firstLine.includes(0)))
    throw mislabelled(context, path, 'a CSV file', head);
  const named = textOption(options, 'encoding');
  const stated = marked?.encoding ?? (named === undefined ? undefined : requireEncoding(named));
  const lines = new Lines(file, path, stated ?? 'utf-8', context);
  const start = marked?.markLength ?? 0;
  if (lines.encoding !== 'utf-8') return { lines, start };

  const decode = decoderFor('utf-8');
  let mayBeLegacy = stated === undefined;
  for (let from = start, to; from < Math.min(limit, file.size); from = to) {
    to = lines.nextStart(from + CHUNK_BYTES);
    const bytes = lines.load(from, to);
    if (isAscii(bytes)) continue;
    if (decode(bytes) !== undefined) {
      mayBeLegacy = false;
      continue;
    }
    const sample = mayBeLegacy ? westernSample(bytes) : undefined;
    if (sample === undefined) throw lines.undecodable(from, to);
    warnOfWestern(context, path, 'is not UTF-8', sample);
    return { lines: new Lines(file, path, 'windows-1252', context), start };
  }
  return { lines, start };
}
