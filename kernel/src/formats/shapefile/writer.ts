import type { Page } from '../../columns/column.ts';
import { ShapesBuilder } from '../../columns/shapes-builder.ts';
import { crsToEsriWkt } from '../../geo/crs/write.ts';
import { WkbReader, writeWkb } from '../../geo/wkb.ts';
import { LaharError } from '../../protocol/errors.ts';
import { withoutExtension } from '../../protocol/paths.ts';
import { type Geometry, Shape } from '../../types/values.ts';
import { utf8, viewOf } from '../common/bytes.ts';
import { withFile } from '../common/files.ts';
import type { FormatContext, TableWriter, WriteRequest } from '../format.ts';
import { BufferedFile } from '../tabular/buffered-file.ts';
import { LayerGeometry } from '../tabular/layer-geometry.ts';
import { leavesOf, splitGeometry } from '../tabular/leaves.ts';
import { DbfWriter } from './dbf-writer.ts';
import { ShapeType } from './shape-types.ts';
import { ShpWriter } from './shp-writer.ts';

const FAMILIES = {
  [Shape.point]: { type: ShapeType.point, noun: 'points' },
  [Shape.line]: { type: ShapeType.line, noun: 'lines' },
  [Shape.polygon]: { type: ShapeType.polygon, noun: 'polygons' },
};
type Family = keyof typeof FAMILIES;

/** Offsets are signed counts of 16-bit words. */
const MAX_SHP_BYTES = 2 ** 32;

/**
 * The shape type and field widths go before the rows but depend on all of them. So pages are spooled to a file,
 * each row as its geometry in well-known binary and then its cells, and `finish` writes the real files from that.
 */
export class ShapefileWriter implements TableWriter {
  private readonly stem: string;
  private readonly request: WriteRequest;
  private readonly context: FormatContext;
  private readonly layer: LayerGeometry;
  private readonly table: DbfWriter;
  private readonly opened: BufferedFile[] = [];
  private readonly spool: BufferedFile;
  private readonly blocks: { readonly rows: number; readonly from: number; readonly to: number }[] = [];
  private family: Family | undefined;

  constructor(request: WriteRequest, context: FormatContext) {
    const { geometry, attributes } = splitGeometry(leavesOf(request));
    this.stem = withoutExtension(request.path);
    this.request = request;
    this.context = context;
    this.layer = new LayerGeometry(geometry!, request.name, context);
    this.table = new DbfWriter(attributes, request.name, context);
    this.spool = this.create(`${this.stem}.spool`);
  }

  write(page: Page): void {
    const { spool } = this;
    const from = spool.size;
    const cells = this.table.cells(page);
    this.layer.take(page).forEach((geometry, row) => {
      if (geometry) this.checkFamily(geometry);
      const bytes = geometry ? writeWkb(geometry, 4) : new Uint8Array(4);
      const at = spool.reserve(bytes.length);
      spool.bytes.set(bytes, at);
      spool.view.setUint32(at, bytes.length - 4);
      this.table.spool(cells, row, spool);
    });
    this.blocks.push({ rows: page.length, from, to: spool.size });
  }

  finish(): void {
    const { stem, layer, table, context } = this;
    this.spool.finish();
    let type: number = this.family ? FAMILIES[this.family].type : ShapeType.null;
    if (type === ShapeType.point && [...layer.kinds].some((kind) => kind !== Shape.point))
      type = ShapeType.multiPoint;
    const shp = this.create(this.request.path);
    const shapes = new ShpWriter(shp, this.create(`${stem}.shx`), type, layer.hasHeights);
    const dbf = this.create(`${stem}.dbf`);
    table.begin(
      dbf,
      this.blocks.reduce((total, block) => total + block.rows, 0),
    );
    withFile(context, `${stem}.spool`, (file) => {
      for (const { rows, from, to } of this.blocks) {
        context.poll();
        this.copyBlock(file.read(from, to - from), rows, shapes, dbf);
        if (shp.size >= MAX_SHP_BYTES)
          throw this.unfit('its shapes take more than the 4 GB that the format allows');
      }
    });
    context.host.files.remove(`${stem}.spool`);
    shapes.finish(layer.bounds);
    table.finish(dbf);
    this.writeText('cpg', 'UTF-8');
    if (layer.crs !== null) this.writeText('prj', crsToEsriWkt(layer.crs));
  }

  abort(): void {
    for (const file of this.opened) file.close();
  }

  private copyBlock(bytes: Uint8Array, rows: number, writer: ShpWriter, dbf: BufferedFile): void {
    const view = viewOf(bytes);
    const builder = new ShapesBuilder(null, rows);
    const reader = new WkbReader(builder);
    for (let row = 0, at = 0; row < rows; row++) {
      const end = at + 4 + view.getUint32(at);
      if (end > at + 4) reader.readInPlace(view, at + 4, end);
      else builder.addEmpty();
      at = this.table.add(dbf, bytes, end);
    }
    const shapes = builder.finish();
    for (let index = 0; index < rows; index++) writer.add({ shapes, index });
  }

  private checkFamily({ shapes, index }: Geometry): void {
    for (let part = shapes.partOffsets[index]; part < shapes.partOffsets[index + 1]; part++) {
      const family = shapes.partKinds[part] as Family;
      this.family ??= family;
      if (family === this.family) continue;
      throw this.unfit(
        `it has both ${FAMILIES[this.family].noun} and ${FAMILIES[family].noun}, and the format allows one kind`,
      );
    }
  }

  private unfit(cause: string): LaharError {
    return new LaharError('data', `Cannot write '${this.request.name}' as a shapefile: ${cause}.`, {
      hint: "Use the format 'geopackage'.",
    });
  }

  private writeText(extension: string, text: string): void {
    const file = this.create(`${this.stem}.${extension}`);
    file.append(utf8.encode(text));
    file.finish();
  }

  private create(path: string): BufferedFile {
    const file = new BufferedFile(this.context.host.files.create(path));
    this.opened.push(file);
    return file;
  }
}
