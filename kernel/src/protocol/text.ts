import { DOS_CODE_PAGES } from './dos-code-pages.ts';
import { LaharError } from './errors.ts';

/** Returns undefined for bytes that are not valid in its encoding. A byte-order mark is kept. */
export type Decoder = (bytes: Uint8Array) => string | undefined;

const MARKS: readonly (readonly [string, readonly number[]])[] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

const NUMBERED_PAGES: Readonly<Record<string, string | undefined>> = {
  866: 'ibm866',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  10000: 'macintosh',
  10007: 'x-mac-cyrillic',
  65001: 'utf-8',
};

/** The standard name for spellings such as `UTF8`, `1252`, `ANSI 1251`, `cp850` or `88591`. */
export function encodingNamed(name: string): string | undefined {
  let label = name.trim().toLowerCase();
  const iso = /^(?:iso)?[-_ ]?8859[-_ ]?(\d+)$/.exec(label);
  const page = /^(?:cp|ansi|oem|ibm|windows|win)?[-_ ]?(\d+)$/.exec(label);
  if (iso) label = `iso-8859-${iso[1]}`;
  else if (page && DOS_CODE_PAGES[`cp${page[1]}`]) return `cp${page[1]}`;
  else if (page) label = NUMBERED_PAGES[page[1]] ?? `windows-${page[1]}`;
  else if (/^utf[-_ ]?8([-_]sig)?$/.test(label)) label = 'utf-8';
  else if (/^mac[-_ ]?roman$/.test(label)) label = 'macintosh';
  else label = label.replace(/^latin[-_ ]/, 'latin');
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

/** As `encodingNamed`, for a name that a user gave. */
export function requireEncoding(name: string): string {
  const encoding = encodingNamed(name);
  if (encoding) return encoding;
  throw new LaharError('file', `There is no encoding '${name}'.`, {
    hint: 'Examples: utf-8, utf-16le, windows-1252, windows-1251, shift_jis, gbk, cp850.',
  });
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string | undefined {
  if (bytes.length % 4 !== 0) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  for (let at = 0; at < bytes.length; at += 4) {
    const code = view.getUint32(at, littleEndian);
    if (code > 0x10ffff) return undefined;
    text += String.fromCodePoint(code);
  }
  return text;
}

export function decoderFor(encoding: string): Decoder {
  if (encoding.startsWith('utf-32')) return (bytes) => decodeUtf32(bytes, encoding === 'utf-32le');
  const upperHalf = DOS_CODE_PAGES[encoding];
  if (upperHalf) {
    return (bytes) =>
      Array.from(bytes, (byte) => (byte < 128 ? String.fromCharCode(byte) : upperHalf[byte - 128])).join('');
  }
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  return (bytes) => {
    try {
      return decoder.decode(bytes);
    } catch (error) {
      if (error instanceof TypeError) return undefined;
      throw error;
    }
  };
}

/** What the first bytes prove: a byte-order mark, or the zero bytes of UTF-16 that has none. */
export function markedEncoding(start: Uint8Array): { encoding: string; markLength: number } | undefined {
  for (const [encoding, mark] of MARKS) {
    if (mark.every((byte, at) => start[at] === byte)) return { encoding, markLength: mark.length };
  }
  const pairs = Math.min(start.length >> 1, 512);
  const zeros = [0, 0];
  for (let at = 0; at < pairs * 2; at++) if (start[at] === 0) zeros[at & 1]++;
  if (zeros[1] > pairs / 2 && zeros[0] <= pairs / 16) return { encoding: 'utf-16le', markLength: 0 };
  if (zeros[0] > pairs / 2 && zeros[1] <= pairs / 16) return { encoding: 'utf-16be', markLength: 0 };
  return undefined;
}

/** The first line that `decode` refuses, counted from 1, and its bytes around the fault. */
export function firstUndecodableLine(bytes: Uint8Array, decode: Decoder): { line: number; near: Uint8Array } {
  let line = 1;
  let start = 0;
  let end = 0;
  for (; end < bytes.length; end++) {
    if (bytes[end] !== 10 && bytes[end] !== 13) continue;
    if (decode(bytes.subarray(start, end)) === undefined) break;
    if (bytes[end] === 10 || bytes[end + 1] !== 10) line++;
    start = end + 1;
  }
  const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes.subarray(start, end));
  const fault = start + new TextEncoder().encode(text.split('\ufffd', 1)[0]).length;
  return { line, near: bytes.subarray(Math.max(start, fault - 20), Math.min(end, fault + 30)) };
}

/** Helps a user to name a code page: what some bytes would say in the commonest ones. */
export function encodingHint(bytes: Uint8Array): string {
  const start = bytes.findIndex((byte) => byte > 127);
  let end = start;
  while (end < bytes.length && end < start + 12 && bytes[end] >= 64) end++;
  const readings = ['windows-1252', 'windows-1250', 'windows-1251', 'shift_jis', 'gbk', 'euc-kr'].flatMap(
    (name) => {
      const text = decoderFor(name)(bytes.subarray(start, end));
      return text && !/\p{C}/u.test(text) ? `'${text}' in ${name}` : [];
    },
  );
  const choices = readings.length > 0 ? ` These bytes read ${readings.join(', ')}.` : '';
  return `Save the file as UTF-8, or name its code page with the option 'encoding'.${choices}`;
}

/**
 * For bytes that are not UTF-8: the first word that is not ASCII, read as Windows-1252, if the whole looks like
 * that code page. Western text has a few accents among plain letters; other scripts have long runs of high bytes.
 */
export function westernSample(bytes: Uint8Array): string | undefined {
  const text = new TextDecoder('windows-1252').decode(bytes);
  if (/[\0\u0080-\u009f]|[^\0-\u007f]{4}/.test(text)) return undefined;
  // Valid UTF-8 sequences among invalid ones mean that two encodings were mixed.
  if (/[ÂÃ][\u00a0-\u00bf]|â€/.test(text)) return undefined;
  return /[\w']{0,20}[^\0-\u007f][^\s,;"|]{0,20}/.exec(text)?.[0];
}

/**
 * Decodes a whole file. A byte-order mark decides, then `encoding`, and otherwise the text must be UTF-8. A legacy
 * code page is never guessed silently: Windows-1252 is assumed only when it is plausible and `warn` can say so.
 */
export function decodeText(
  bytes: Uint8Array,
  fileName: string,
  encoding?: string,
  warn?: (message: string) => void,
): string {
  const marked = markedEncoding(bytes);
  const stated = marked?.encoding ?? (encoding === undefined ? undefined : requireEncoding(encoding));
  const used = stated ?? 'utf-8';
  const body = bytes.subarray(marked?.markLength ?? 0);
  const decode = decoderFor(used);
  const text = decode(body);
  if (text !== undefined) return text;
  const name = used.toUpperCase();
  if (/^utf-(16|32)/.test(used)) {
    throw new LaharError('file', `Cannot read '${fileName}': it is cut short, or is not valid ${name} text.`);
  }
  const bad = firstUndecodableLine(body, decode);
  const sample = stated === undefined ? westernSample(body) : undefined;
  if (warn && sample !== undefined) {
    warn(`'${fileName}' is not UTF-8, so it is read as Windows-1252: line ${bad.line} has '${sample}'.`);
    return new TextDecoder('windows-1252').decode(body);
  }
  const shown = new TextDecoder().decode(bad.near).trim();
  throw new LaharError('file', `Cannot read '${fileName}': line ${bad.line} is not ${name} text: ${shown}`, {
    hint: 'Its encoding cannot be told from its bytes. Save the file as UTF-8.',
  });
}
