import { CUT_SHORT_HINT, mislabelled, recognise } from '../common/bad-file.ts';
import { viewOf } from '../common/bytes.ts';
import type { Parts } from './parts.ts';

export const DESCRIPTOR_BYTES = 32;
export const END_OF_HEADER = 13;

export interface DbfField {
  readonly spelling: Uint8Array;
  /** `C` text, `N` or `F` number, `L` boolean, `D` date, `I` and `B` binary numbers. */
  readonly code: string;
  readonly offset: number;
  readonly width: number;
  readonly decimals: number;
}

export interface DbfHeader {
  readonly rows: number;
  readonly start: number;
  readonly recordBytes: number;
  readonly driver: number;
  readonly fields: readonly DbfField[];
}

export function readDbfHeader(parts: Parts): DbfHeader {
  return parts.use('dbf', (file) => {
    const bytes = file.read(0, 1 << 16);
    const wrongKind = (): Error => mislabelled(parts.context, parts.pathOf('dbf'), 'a dBase table', bytes);
    if (recognise(bytes)) throw wrongKind();
    const cutShort = (place: string): Error =>
      parts.problem('dbf', `it ends at byte ${file.size}, in ${place}`, CUT_SHORT_HINT);
    if (bytes.length < DESCRIPTOR_BYTES) throw cutShort('its header');
    const view = viewOf(bytes);
    const rows = view.getUint32(4, true);
    const start = view.getUint16(8, true);
    const recordBytes = view.getUint16(10, true);
    if (start < DESCRIPTOR_BYTES || recordBytes === 0 || bytes[2] > 12) throw wrongKind();
    if (start > file.size) throw cutShort('its header');

    const fields: DbfField[] = [];
    let offset = 1;
    for (let at = DESCRIPTOR_BYTES; at + DESCRIPTOR_BYTES <= start; at += DESCRIPTOR_BYTES) {
      if (bytes[at] === END_OF_HEADER) break;
      const name = bytes.slice(at, at + 11);
      const spelling = name.includes(0) ? name.slice(0, name.indexOf(0)) : name;
      const code = String.fromCharCode(bytes[at + 11]).toUpperCase();
      fields.push({ spelling, code, offset, width: bytes[at + 16], decimals: bytes[at + 17] });
      offset += bytes[at + 16];
    }
    if (offset > recordBytes) {
      throw parts.problem('dbf', `its fields take ${offset} bytes, but its records have only ${recordBytes}`);
    }
    const whole = Math.floor((file.size - start) / recordBytes);
    if (whole < rows) throw cutShort(`record ${whole + 1} of ${rows}`);
    return { rows, start, recordBytes, driver: bytes[29], fields };
  });
}
