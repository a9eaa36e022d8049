import { partitionSize } from '../../columns/column.ts';
import type { Database, ReadableFile } from '../../protocol/host.ts';
import { structOf, type Type } from '../../types/types.ts';
import { badFile, CUT_SHORT_HINT, mislabelled } from '../common/bad-file.ts';
import { latin1, viewOf } from '../common/bytes.ts';
import { withFile } from '../common/files.ts';
import { flagOption, layerCrs } from '../common/options.ts';
import type { FormatContext, OpenRequest, TableDescription } from '../format.ts';
import { describeLayer, type Layer, quoted } from './schema.ts';
import { type LeafIndex, type PageFormat, TableTree } from './tree.ts';

export interface Learned {
  /** Columns that hold values of another type than they declare. */
  readonly widened: readonly (readonly [string, Type])[];
  readonly needsSql?: boolean;
}

export interface Pages {
  readonly format: PageFormat;
  readonly index: LeafIndex;
  readonly rowsPerLeaf: number;
}

export interface GeoPackageLayout {
  readonly layer: Layer;
  readonly crs: string | null;
  /** Absent where only SQLite can give the rows: a view, or a file with changes still in its log. */
  readonly pages?: Pages;
  /** Leaves of `pages` in a partition, or else rows. */
  readonly step: number;
  readonly skipsInvalid: boolean;
  readonly learned: Learned;
}

const MAX_PARTITION_BYTES = 1 << 23;
const UTF8 = 1;

export function withDatabase<T>(context: FormatContext, path: string, use: (database: Database) => T): T {
  const database = context.host.openDatabase(path, 'read');
  try {
    return use(database);
  } finally {
    database.close();
  }
}

export function treeOf(
  file: ReadableFile,
  path: string,
  format: PageFormat,
  context: FormatContext,
): TableTree {
  return new TableTree(file, format, (page) =>
    badFile(context, path, `its page ${page} is damaged`, CUT_SHORT_HINT),
  );
}

/** Undefined if text is stored as UTF-16. */
function pageFormat(
  file: ReadableFile,
  path: string,
  hasLog: boolean,
  context: FormatContext,
): PageFormat | undefined {
  const start = file.read(0, 256);
  if (latin1(start.subarray(0, 16)) !== 'SQLite format 3\0')
    throw mislabelled(context, path, 'a GeoPackage', start);
  if (start.length < 100)
    throw badFile(context, path, `it ends at byte ${file.size}, in its header`, CUT_SHORT_HINT);
  const view = viewOf(start);
  const pageBytes = view.getUint16(16) === 1 ? 65536 : view.getUint16(16);
  const stated = view.getUint32(28) * pageBytes;
  const isStatedValid = view.getUint32(24) === view.getUint32(92);
  if (isStatedValid && !hasLog && stated > file.size) {
    throw badFile(
      context,
      path,
      `it ends at byte ${file.size}, but should have ${stated} bytes`,
      CUT_SHORT_HINT,
    );
  }
  return view.getUint32(56) === UTF8 ? { pageBytes, usableBytes: pageBytes - start[20] } : undefined;
}

function planPages(
  tree: TableTree,
  format: PageFormat,
  root: number,
  fileBytes: number,
): { pages: Pages; step: number; units: number } {
  const index = tree.index(root);
  const leaves = index.firstLeaves.at(-1)!;
  const sampled = [0, 0.25, 0.5, 0.75].map((share) => {
    const at = Math.floor(leaves * share);
    return tree.rowsOn(tree.leaves(index, at, at + 1)[0]);
  });
  const rowsPerLeaf = Math.max(1, sampled.reduce((a, b) => a + b) / sampled.length);
  const byRows = partitionSize(leaves * rowsPerLeaf) / rowsPerLeaf;
  // Large shapes lie mostly outside the leaves.
  const byBytes = rowsPerLeaf < 8 ? (leaves * MAX_PARTITION_BYTES) / fileBytes : Infinity;
  return { pages: { format, index, rowsPerLeaf }, step: Math.ceil(Math.min(byRows, byBytes)), units: leaves };
}

export function openGeoPackage(
  request: OpenRequest,
  context: FormatContext,
): TableDescription<GeoPackageLayout> {
  const { path, options } = request;
  const learned = (request.learned as Learned | undefined) ?? { widened: [] };
  const log = `${path}-wal`;
  const hasLog = (context.host.files.status(log)?.size ?? 0) > 0;
  return withFile(context, path, (file) => {
    const format = pageFormat(file, path, hasLog, context);
    return withDatabase(context, path, (database) => {
      const layer = describeLayer(database, request, context);
      const plan = (): { pages?: Pages; step: number; units: number } => {
        if (format && layer.root !== undefined && !hasLog && !learned.needsSql) {
          return planPages(treeOf(file, path, format, context), format, layer.root, file.size);
        }
        const rows = Number(database.prepare(`SELECT count(*) FROM ${quoted(layer.name)}`).all()[0][0]);
        return { step: partitionSize(rows), units: rows };
      };
      const { pages, step, units } = plan();
      const widened = new Map(learned.widened);
      return {
        format: 'geopackage',
        path,
        files: hasLog ? [path, log] : [path],
        type: structOf(layer.columns.map(({ name, type }) => ({ name, type: widened.get(name) ?? type }))),
        partitions: Math.max(1, Math.ceil(units / step)),
        layout: {
          layer,
          crs: layerCrs(request, context, () => layer.crsDefinition),
          pages,
          step,
          skipsInvalid: flagOption(options, 'skip-invalid'),
          learned,
        },
      };
    });
  });
}
