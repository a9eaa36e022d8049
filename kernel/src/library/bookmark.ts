import { Reopen } from '../formats/format.ts';
import { LaharError } from '../protocol/errors.ts';
import { member, nullOf, retyped, rewriter } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type ConstantExpr, type Expr, findAll, isConstant } from '../types/expr.ts';
import { defineOperation, type Runtime } from '../types/operation.ts';
import {
  asRelation,
  fields,
  type FileOptions,
  type Relation,
  relationOf,
  type RowSet,
  rowSet,
  rowType,
} from '../types/relation.ts';
import {
  coverageOf,
  FLOATING,
  memberIndex,
  nullableIf,
  type StructType,
  TEXT,
  typeText,
} from '../types/types.ts';
import type { Value } from '../types/values.ts';
import { openFile } from './open-file.ts';

/** Constant options as the text that a project file would hold. */
export function fileOptions(call: Call, options: ReadonlyMap<string, Expr>): FileOptions {
  const entries = [...options].map(([name, expr]) => {
    const value = call.evaluate(expr, 'options');
    return [name, Array.isArray(value) ? value.map(String) : value === null ? undefined : String(value)];
  });
  return Object.fromEntries(entries) as FileOptions;
}

/** How to open the file that a row names. */
interface RowFile {
  readonly directory: string;
  readonly options: FileOptions;
  /** For a relation: the attributes that the file must have, and what is made of them. */
  readonly shape?: { readonly source: StructType; readonly filters: readonly Expr[]; readonly row: Expr };
}

/** The relation of another file that has the attributes of the one that was checked. */
function reshaped(
  file: Relation,
  { source, filters, row }: NonNullable<RowFile['shape']>,
  name: string,
): Relation {
  const onFile = rewriter((expr) => {
    if (expr.op !== 'leaf' || expr.role.kind !== 'field') return undefined;
    const attribute = source.members[expr.role.member].name;
    const index = memberIndex(rowType(file), attribute);
    if (index < 0 && expr.type.nullable) return nullOf(expr.type);
    if (index < 0) throw new LaharError('data', `'${name}' has no attribute '${attribute}'.`);
    const found = member(file.row, index);
    const converted = convert(found, expr.type);
    if (converted) return retyped(converted, nullableIf(expr.type.nullable, converted.type));
    throw new LaharError(
      'data',
      `'${attribute}' of '${name}' is ${typeText(found.type)}, not ${typeText(expr.type)}.`,
    );
  });
  const filtered = (parent: RowSet, test: Expr): RowSet =>
    rowSet({ kind: 'filter', parent, predicate: onFile(test), effects: [] });
  return relationOf(filters.reduce(filtered, file.rows), onFile(row));
}

function readRowFile(path: string, { options, shape }: RowFile, runtime: Runtime): Value {
  const name = runtime.host.files.display(path);
  for (let learned: unknown; ;) {
    const { value, files } = openFile(path, options, runtime, learned);
    files.forEach(runtime.noteFile);
    if (!shape) {
      const coverage = value.op === 'relation' ? value.asCoverage?.() : value;
      if (coverage?.op === 'constant') return coverage.value;
      throw new LaharError('data', `'${name}' is not a raster, so it is not a coverage.`);
    }
    if (value.op !== 'relation') throw new LaharError('data', `'${name}' is a raster, not a relation.`);
    try {
      return runtime.collect(reshaped(value.relation, shape, name));
    } catch (error) {
      if (!(error instanceof Reopen) || error.path !== path) throw error;
      learned = error.learned;
    }
  }
}

/** Rows that name the same file usually come in runs or cycles, and opening it again is costly. */
const FILES_KEPT = 2048;

export const OPEN_ROW_FILE = defineOperation<RowFile>({
  id: 'bookmark.row',
  bind: (config, runtime) => {
    const opened = new Map<string, Value>();
    let lastLocation: string | undefined;
    let value: Value | undefined;
    return (location: string) => {
      if (location === lastLocation) return value as Value;
      lastLocation = undefined;
      value = opened.get(location);
      if (value === undefined) {
        if (opened.size >= (config.shape ? FILES_KEPT / 64 : FILES_KEPT)) opened.clear();
        value = readRowFile(runtime.host.files.resolve(config.directory, location), config, runtime);
        opened.set(location, value);
      }
      lastLocation = location;
      return value;
    };
  },
});

/** Data like `template`, but from the file that each row names. */
function likeTemplate(call: Call, template: Expr, location: Expr): Expr {
  const { directory } = call.environment;
  const [raster] = findAll(
    [template],
    (expr): expr is ConstantExpr => expr.op === 'constant' && !!expr.raster,
  );
  if (raster) {
    const opened = call.operation(OPEN_ROW_FILE, raster.type, [location], {
      directory,
      options: raster.raster?.options ?? {},
    });
    return rewriter((expr) => (expr === raster ? opened : undefined))(template);
  }
  const { rows, row } = asRelation(template);
  const filters: Expr[] = [];
  let scan = rows;
  for (; scan.kind === 'filter'; scan = scan.parent) filters.unshift(scan.predicate);
  if (scan.kind !== 'scan')
    throw call.error('This bookmark is not read from a file, so its location cannot vary.', 'id');
  const shape = { source: scan.table.type, filters, row };
  return call.operation(OPEN_ROW_FILE, template.type, [location], {
    directory,
    options: scan.options,
    shape,
  });
}

function ofDeclaredType(call: Call, location: Expr, options: FileOptions): Expr {
  if (!call.has('type')) {
    const hint = "Say what it holds, as in bookmark(path, {}, 'coverage(floating)').";
    throw call.error('The file differs between rows, so its type must be given.', 'id', hint);
  }
  const type = call.type('type');
  const { directory } = call.environment;
  if (type.kind === 'relation') {
    const shape = { source: type.row, filters: [], row: fields(type.row) };
    return call.operation(OPEN_ROW_FILE, type, [location], { directory, options, shape });
  }
  if (type.kind !== 'coverage') throw call.error('A bookmark is a relation(…) or a coverage(…).', 'type');
  return call.operation(OPEN_ROW_FILE, coverageOf(FLOATING), [location], { directory, options });
}

function checkBookmark(call: Call): Expr {
  const given = call.arg('id');
  if (given.type.kind === 'relation' || given.type.kind === 'coverage') return given;
  const id = call.arg('id', TEXT);
  const members = call.options('options');
  const location = members.get('location');
  const isByRow = location && !(isConstant(location) && isConstant(id));
  const varying = isByRow ? convert(location, TEXT) : undefined;
  if (varying) members.delete('location');
  const options = fileOptions(call, members);
  if (!isConstant(id)) return ofDeclaredType(call, varying ?? id, options);
  const data = call.environment.openData({
    id: call.text('id'),
    options,
    span: call.syntax('id')?.span ?? call.spanOf('id'),
  });
  const wantsCoverage = call.has('type') && call.type('type').kind === 'coverage';
  const template = (wantsCoverage && data.op === 'relation' ? data.asCoverage?.() : undefined) ?? data;
  return varying ? likeTemplate(call, template, varying) : template;
}

export const BOOKMARK_FUNCTION: FunctionDeclaration = {
  name: 'bookmark',
  category: 'language',
  parameters: parameters('id: text', 'options?: struct', 'type?: text'),
  returns: 'relation or coverage',
  help:
    "The data of a project's bookmark, or else of a file: a coverage for a raster, and otherwise a relation. " +
    "`options` override the bookmark's keys. Its `location` may differ between rows; if `id` itself does, give the `type`.",
  example: "bookmark('data/suburbs.gpkg')",
  check: checkBookmark,
};
