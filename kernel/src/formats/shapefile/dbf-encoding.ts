import { decoderFor, encodingNamed, requireEncoding } from '../../protocol/text.ts';
import { excerpt } from '../common/bad-file.ts';
import { textOption } from '../common/options.ts';
import type { FormatOptions } from '../format.ts';
import type { Parts } from './parts.ts';

/** Code pages, each with the language driver numbers that stand for it in a dBase header. */
const DRIVERS: Readonly<Record<number, readonly number[]>> = {
  437: [1, 9, 11, 13, 15, 17, 21, 24, 25, 27],
  737: [106, 134],
  850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 55],
  852: [31, 34, 35, 64, 100, 135],
  857: [107, 136],
  860: [36],
  861: [103],
  863: [28, 108],
  865: [8, 23, 102],
  866: [38, 101],
  874: [80, 124],
  932: [19, 123],
  936: [77, 122],
  949: [78, 121],
  950: [79, 120],
  1250: [200],
  1251: [201],
  1252: [3, 87, 88, 89],
  1253: [203],
  1254: [202],
  1255: [125],
  1256: [126],
  1257: [204],
  10000: [4],
  10007: [150],
};

/** Many programs mark every file as Western, whatever they put in it. Text that is valid UTF-8 shows that. */
export const UTF8_OR_WESTERN = 'utf-8 or windows-1252';

function ofDriver(driver: number): string | undefined {
  const page = Object.keys(DRIVERS).find((key) => DRIVERS[Number(key)].includes(driver));
  return page === '1252' ? UTF8_OR_WESTERN : page && encodingNamed(page);
}

/** By the option, the .cpg file or the header, in that order. */
export function declaredEncoding(parts: Parts, options: FormatOptions, driver: number): string | undefined {
  const named = textOption(options, 'encoding');
  if (named !== undefined) return requireEncoding(named);
  const page = parts.has('cpg')
    ? parts.use('cpg', (file) => new TextDecoder().decode(file.read(0, 64)).trim())
    : '';
  // These name no code page, but whichever the reader's computer has.
  if (/^(system|oem|ansi)?$/i.test(page)) return ofDriver(driver);
  const encoding = encodingNamed(page);
  if (encoding) return encoding;
  throw parts.problem(
    'cpg',
    `it names the unknown encoding '${excerpt(page)}'`,
    "Set the option 'encoding'.",
  );
}

/** With nothing declared, only UTF-8 is accepted. */
export function dbfDecoder(
  encoding: string | undefined,
  width: number,
): (bytes: Uint8Array) => string | undefined {
  const utf8 = decoderFor('utf-8');
  if (encoding === undefined) return utf8;
  if (encoding === UTF8_OR_WESTERN) {
    const western = decoderFor('windows-1252');
    return (bytes) => utf8(bytes) ?? western(bytes);
  }
  const decode = decoderFor(encoding);
  return (bytes) => {
    let text = decode(bytes);
    // A value that was cut to fit its field may end in half a character.
    for (let cut = 1; text === undefined && bytes.length === width && cut <= 3; cut++) {
      if (bytes[width - cut] >= 128) text = decode(bytes.subarray(0, width - cut));
    }
    return text;
  };
}
