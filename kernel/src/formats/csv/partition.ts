import { type Column, type Page, type TextColumn, valueAt } from '../../columns/column.ts';
import { crsInfo } from '../../geo/crs/crs.ts';
import { invalidGeometry } from '../../geo/wkb.ts';
import { looksLikeWkt, readWkt, wktSrid } from '../../geo/wkt.ts';
import { counted } from '../../protocol/counts.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { decoderFor } from '../../protocol/text.ts';
import { Shape } from '../../types/values.ts';
import { CHANGED, excerpt } from '../common/bad-file.ts';
import { type ColumnRequest, type FormatContext, Reopen, type TableDescription } from '../format.ts';
import { GeometryCells } from '../tabular/cells.ts';
import { InvalidRows } from '../tabular/invalid-rows.ts';
import { countLines } from './cell-scanner.ts';
import type { PointColumns } from './geometry.ts';
import { Lines } from './lines.ts';
import { isNullMarker } from './numbers.ts';
import { type CsvLayout, WHOLE_FILE } from './open.ts';
import { removeGuard } from './quoting.ts';
import { type RowFault, RowParser } from './rows.ts';

const decodeUtf8 = decoderFor('utf-8');

/** Reads the rows of one partition. */
export class CsvPartition {
  private readonly table: TableDescription<CsvLayout>;
  private readonly index: number;
  private readonly lines: Lines;
  private readonly from: number;
  private readonly to: number;
  private readonly bytes: Uint8Array;
  private readonly parser: RowParser;
  private readonly invalid: InvalidRows;

  constructor(file: ReadableFile, table: TableDescription<CsvLayout>, index: number, context: FormatContext) {
    const { layout, path } = table;
    this.table = table;
    this.index = index;
    this.lines = new Lines(file, path, layout.encoding, context);
    const bound = (at: number): number =>
      at < layout.firstLines.length ? layout.bounds[at] : this.lines.nextStart(layout.bounds[at]);
    this.from = bound(index);
    this.to = Math.max(this.from, bound(index + 1));
    this.bytes = this.lines.load(this.from, this.to);
    this.parser = new RowParser(this.bytes, layout, (bytes) => decodeUtf8(bytes) ?? this.undecodable());
    this.invalid = new InvalidRows(path, layout.skipsInvalid, context);
  }

  read(requests: readonly ColumnRequest[]): Page {
    const { type, layout } = this.table;
    const isUnasked = (member: number): boolean =>
      !requests.some((request) => request.member === member && !request.asText);
    const checked = type.members.flatMap((each, member) =>
      layout.skipsInvalid && each.type.kind === 'geometry' && isUnasked(member) ? { member } : [],
    );
    const makers = [...requests, ...checked].map((request) => this.prepare(request));
    this.parser.parse((fault, rowStart, cells) => this.reject(fault, rowStart, cells));
    const columns = makers.map((make) => make()).slice(0, requests.length);
    return this.invalid.filter({ length: this.parser.length, columns });
  }

  /** Tells the parser what a member needs, and returns what makes its column afterwards. */
  private prepare({ member, asText }: ColumnRequest): () => Column {
    const { parser } = this;
    const { type: row, layout } = this.table;
    const { type } = row.members[member];
    if (member >= layout.columns.length) {
      const { point } = layout;
      if (type.kind !== 'geometry' || !point) return () => this.lineNumbers();
      const [longitudes, latitudes] = [point.longitude, point.latitude].map((member) =>
        this.prepare({ member }),
      );
      return () => this.points(longitudes(), latitudes(), point);
    }
    if (!asText && (type.kind === 'integer' || type.kind === 'floating')) {
      parser.wantNumbers(member, type);
      return () => parser.numbers[member]!.finish(parser.length);
    }
    parser.wantText(member);
    return () => {
      const text = parser.texts[member]!.finish(parser.length);
      if (type.kind === 'text') return this.cleaned(text);
      return asText ? text : this.shapes(text, member);
    };
  }

  private cleaned(column: TextColumn): TextColumn {
    const { removesGuard, nullValues } = this.table.layout;
    const dictionary = removesGuard ? column.dictionary.map(removeGuard) : column.dictionary;
    if (nullValues.length === 0) return { ...column, dictionary };
    const isNull = dictionary.map((text) => isNullMarker(text.trim(), nullValues));
    const valid = Uint8Array.from(column.codes, (code) => +!isNull[code]);
    return { ...column, dictionary, valid };
  }

  private shapes(column: TextColumn, member: number): Column {
    const { type, layout } = this.table;
    const { crs, isNorthFirst, srid } = layout.columns[member].wkt!;
    const cells = new GeometryCells(crs, column.length);
    for (let row = 0; row < column.length; row++) {
      const text = column.dictionary[column.codes[row]].trim();
      if (text === '' || isNullMarker(text, layout.nullValues)) {
        if (!type.members[member].type.nullable) this.surprise();
        cells.setNull(row);
        continue;
      }
      if (!looksLikeWkt(text)) this.surprise();
      try {
        const own = wktSrid(text);
        // Plain text among extended text is taken to be in the same CRS.
        if (own !== undefined && own !== srid)
          throw invalidGeometry(`its SRID is ${own}, but the first in its column has ${srid ?? 'none'}`);
        readWkt(text, cells.shapes, isNorthFirst);
      } catch (error) {
        this.invalid.rejectGeometry(row, () => `line ${this.lineOf(this.parser.rowStarts[row])}`, error);
        cells.setNull(row);
      }
    }
    return cells.finish(column.length);
  }

  private points(longitudes: Column, latitudes: Column, { crs }: PointColumns): Column {
    const { length } = longitudes;
    const cells = new GeometryCells(crs, length, length);
    const { shapes } = cells;
    const { geographic } = crsInfo(crs);
    for (let row = 0; row < length; row++) {
      const x = valueAt(longitudes, row) as number | null;
      const y = valueAt(latitudes, row) as number | null;
      if (x === null || y === null) {
        cells.setNull(row);
        continue;
      }
      if (geographic && (Math.abs(Number(y)) > 90 || Math.abs(Number(x)) > 360)) {
        const line = (): number => this.lineOf(this.parser.rowStarts[row]);
        this.invalid.reject(
          row,
          () => `line ${line()} has latitude ${y} and longitude ${x}, which is nowhere`,
        );
      }
      shapes.addPoint(Number(x), Number(y));
      shapes.endRing();
      shapes.endPart(Shape.point);
      shapes.endShape(Shape.point);
    }
    return cells.finish(length);
  }

  private lineNumbers(): Column {
    const { length, rowStarts } = this.parser;
    const values = new Float64Array(length);
    let line = this.table.layout.firstLines[this.index];
    for (let row = 0; row < length; row++) {
      values[row] = line += countLines(this.bytes, row === 0 ? 0 : rowStarts[row - 1], rowStarts[row]);
    }
    return { kind: 'integer', length, values };
  }

  private reject(fault: RowFault, rowStart: number, cells: number): void {
    if (fault === 'misfit' || fault === 'unclosed') this.surprise();
    const { columns, isCertain, bounds, firstLines } = this.table.layout;
    // The value may be under a header cell with no name, which the sample saw no use for.
    if (fault === 'too many' && !isCertain && firstLines.length < bounds.length) this.surprise();
    const line = (): string => `line ${this.lineOf(rowStart)}`;
    const shown = (): string =>
      excerpt(new TextDecoder().decode(this.bytes.subarray(rowStart, rowStart + 400)).split(/[\r\n]/)[0]);
    if (fault === 'stray quote') {
      const hint = 'A quote inside quoted text is written twice.';
      this.invalid.reject(
        undefined,
        () => `a quote on ${line()} is not closed in its cell: ${shown()}`,
        hint,
      );
      return;
    }
    const sizes = `${counted(cells, 'cell')}, but the header has ${columns.length}`;
    const hint =
      fault === 'too many'
        ? "A value that holds the delimiter must be in double quotes. Skip a title with the option 'skip-lines'."
        : 'If it is the last line, the file may be cut short.';
    this.invalid.reject(undefined, () => `${line()} has ${sizes}: ${shown()}`, hint);
  }

  private undecodable(): never {
    if (!this.table.layout.isCertain) this.surprise();
    throw this.lines.undecodable(this.from, this.to);
  }

  /** The rows are not as the survey promised. */
  private surprise(): never {
    if (!this.table.layout.isCertain) throw new Reopen(this.table.path, WHOLE_FILE);
    throw this.lines.problem(CHANGED);
  }

  private lineOf(position: number): number {
    return this.lines.lineAt(this.from) + countLines(this.bytes, 0, position);
  }
}
