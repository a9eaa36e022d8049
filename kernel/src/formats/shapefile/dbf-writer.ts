import type { Page } from '../../columns/column.ts';
import { LaharError } from '../../protocol/errors.ts';
import { floatingText } from '../../types/value-text.ts';
import type { Value } from '../../types/values.ts';
import { cutToBytes, utf8 } from '../common/bytes.ts';
import type { FormatContext } from '../format.ts';
import type { BufferedFile } from '../tabular/buffered-file.ts';
import { cellText, type Leaf, mapLeaf } from '../tabular/leaves.ts';
import { leafNames } from '../tabular/names.ts';
import { DESCRIPTOR_BYTES, END_OF_HEADER } from './dbf-header.ts';

interface Field {
  readonly leaf: Leaf;
  readonly name: string;
  readonly code: 'C' | 'N' | 'L';
  readonly decimals: number;
  width: number;
  cutValues: number;
}

const MAX_NAME_BYTES = 10;
const MAX_TEXT_BYTES = 254;
const MAX_FIELDS = 255;
const NULL_FLOATING = '-9999.0';
const DBASE_III = 3;
const END_OF_FILE = 26;

function fieldOf(leaf: Leaf, name: string): Field {
  const field = { leaf, name, decimals: 0, cutValues: 0 };
  // The longest floating number takes 24 characters. Readers take the decimals as a sign of the type, no more.
  if (leaf.type.kind === 'floating') return { ...field, code: 'N', width: 24, decimals: 15 };
  if (leaf.type.kind === 'integer') return { ...field, code: 'N', width: 10 };
  return { ...field, code: leaf.type.kind === 'boolean' ? 'L' : 'C', width: 1 };
}

/** The attribute table. Its fields are as wide as their widest value, so rows are spooled until all are known. */
export class DbfWriter {
  private readonly fields: Field[];
  private readonly name: string;
  private readonly context: FormatContext;

  constructor(leaves: readonly Leaf[], name: string, context: FormatContext) {
    if (leaves.length > MAX_FIELDS) {
      throw new LaharError(
        'type',
        `Cannot write '${name}' as a shapefile: it has ${leaves.length} attributes, and the format allows ${MAX_FIELDS}.`,
        { hint: "Use the format 'geopackage'." },
      );
    }
    const names = leafNames(leaves, name, context, {
      ignoreCase: true,
      fit: (whole, suffix) => cutToBytes(whole, MAX_NAME_BYTES - suffix.length).trim() + suffix,
    });
    this.fields = leaves.map((leaf, index) => fieldOf(leaf, names[index]));
    this.name = name;
    this.context = context;
  }

  /** Each field's text for each row. */
  cells(page: Page): string[][] {
    return this.fields.map((field) => mapLeaf(page, field.leaf, (value) => textOf(field, value)));
  }

  /** Spools one row of `cells`: for each field a length byte, then the text. */
  spool(cells: readonly string[][], row: number, spool: BufferedFile): void {
    this.fields.forEach((field, index) => {
      const text = cells[index][row];
      const wide = /[^\0-\x7f]/.test(text) ? utf8.encode(text) : undefined;
      const { length } = wide ?? text;
      const at = spool.reserve(1 + length);
      const { bytes } = spool;
      bytes[at] = length;
      if (wide) bytes.set(wide, at + 1);
      else for (let place = 0; place < length; place++) bytes[at + 1 + place] = text.charCodeAt(place);
      if (length > field.width) field.width = length;
    });
  }

  begin(file: BufferedFile, rows: number): void {
    const { fields } = this;
    const size = DESCRIPTOR_BYTES * (fields.length + 1) + 1;
    const at = file.reserve(size);
    const { bytes, view } = file;
    // The date is fixed, so that the same rows give the same bytes.
    bytes.set([DBASE_III, 100, 1, 1], at);
    view.setUint32(at + 4, rows, true);
    view.setUint16(at + 8, size, true);
    view.setUint16(at + 10, this.recordBytes(), true);
    fields.forEach(({ name, code, width, decimals }, index) => {
      const start = at + DESCRIPTOR_BYTES * (index + 1);
      bytes.set(utf8.encode(name), start);
      bytes[start + 11] = code.charCodeAt(0);
      bytes.set([width, decimals], start + 16);
    });
    bytes[at + size - 1] = END_OF_HEADER;
  }

  /** Writes the row spooled at `from`, and returns where it ended. */
  add(file: BufferedFile, spooled: Uint8Array, from: number): number {
    const size = this.recordBytes();
    let at = file.reserve(size);
    const { bytes } = file;
    bytes.fill(32, at, at++ + size);
    for (const { code, width } of this.fields) {
      const length = spooled[from++];
      const start = code === 'N' ? at + width - length : at;
      for (let place = 0; place < length; place++) bytes[start + place] = spooled[from++];
      at += width;
    }
    return from;
  }

  finish(file: BufferedFile): void {
    const { fields, name, context } = this;
    file.append(Uint8Array.of(END_OF_FILE));
    file.finish();
    for (const { leaf, code, cutValues } of fields.filter((field) => field.cutValues > 0)) {
      const change =
        code === 'C' ? `cut to ${MAX_TEXT_BYTES} bytes` : `not finite, and written as ${NULL_FLOATING}`;
      context.tally(`values of '${leaf.dotted}' in the shapefile '${name}' were ${change}`, cutValues);
    }
  }

  private recordBytes(): number {
    return this.fields.reduce((total, field) => total + field.width, 1);
  }
}

function textOf(field: Field, value: Value): string {
  const { type } = field.leaf;
  if (type.kind === 'boolean') return value === null ? '?' : value ? 'T' : 'F';
  if (type.kind === 'floating') {
    if (Number.isFinite(value)) return floatingText(value as number);
    if (value !== null) field.cutValues++;
    return NULL_FLOATING;
  }
  const text = cellText(type, value);
  const cut = cutToBytes(text, MAX_TEXT_BYTES);
  if (cut.length < text.length) field.cutValues++;
  return cut;
}
