import type { Span } from '../protocol/errors.ts';
import { leaf, struct, unionOf } from './build.ts';
import type { Expr } from './expr.ts';
import { dataKey, digest } from './hash.ts';
import type { StructType } from './types.ts';

/** Bookmark keys such as `layer` or `crs-name`, as written. A repeated key is a list. */
export type FileOptions = Readonly<Record<string, string | readonly string[] | undefined>>;

/** An opened table as plain data: all that any thread needs to read any partition of it. */
export interface TableDescription<Layout = unknown> {
  readonly format: string;
  readonly path: string;
  /** Every file that is read, sidecars too. */
  readonly files: readonly string[];
  readonly type: StructType;
  /** Members whose type was detected from text, and which can be read as that text instead. */
  readonly detected?: readonly number[];
  /** A function of the file alone, never of the number of threads. */
  readonly partitions: number;
  /** The format's own notes: offsets, encodings, the CRS. */
  readonly layout: Layout;
}

/** A step as the user wrote it, for progress and errors. */
export interface StepLabel {
  readonly name: string;
  readonly span?: Span;
}

/** Narrows a join's candidates by something other than equal keys, such as overlapping bounds. */
export interface JoinIndexSpec {
  /** The id of a `JoinIndexer`. */
  readonly indexer: string;
  readonly config?: unknown;
  readonly left: Expr;
  readonly right: Expr;
}

export type RowSetSpec =
  /** `version` stands for the files' content and the options they were opened with. */
  | {
      readonly kind: 'scan';
      readonly table: TableDescription;
      readonly version: string;
      readonly options: FileOptions;
    }
  /** `table` is a constant expression that gives a `Table`. */
  | { readonly kind: 'values'; readonly table: Expr }
  /** Keeps its parent's leaves. `effects` are evaluated for each row that arrives. */
  | {
      readonly kind: 'filter';
      readonly parent: RowSet;
      readonly predicate: Expr;
      readonly effects: readonly Expr[];
    }
  | {
      readonly kind: 'join';
      readonly parent: RowSet;
      readonly right: RowSet;
      readonly leftKeys: readonly Expr[];
      readonly rightKeys: readonly Expr[];
      readonly index?: JoinIndexSpec;
      /** The rest of the condition, on the joined rows. */
      readonly residual?: Expr;
      readonly outer: boolean;
      /** For a cross join whose order does not matter: its pairs may come one right row after another. */
      readonly byRight?: boolean;
    }
  | {
      readonly kind: 'unnest';
      readonly parent: RowSet;
      readonly lists: readonly Expr[];
      readonly emitEmpty: boolean;
    }
  | { readonly kind: 'group'; readonly parent: RowSet; readonly keys: readonly Expr[] }
  | {
      readonly kind: 'sort';
      readonly parent: RowSet;
      readonly keys: readonly Expr[];
      readonly descending: readonly boolean[];
    }
  | { readonly kind: 'limit'; readonly parent: RowSet; readonly offset: number; readonly count: number }
  | { readonly kind: 'union'; readonly parents: readonly RowSet[] }
  /** One row for each task that it takes to compute `row` on the parent. */
  | { readonly kind: 'explain'; readonly parent: RowSet; readonly row: Expr };

/** Which rows there are and in what order. Their columns are the leaves that expressions ask for. */
export type RowSet = RowSetSpec & {
  readonly key: string;
  readonly controls: readonly string[];
  /** The steps since the parent row set; the last one made this. */
  readonly steps: readonly StepLabel[];
};

export type RowSetOf<Kind extends RowSet['kind']> = RowSet & { readonly kind: Kind };

/** A lazy plan. Nothing is read until the engine is asked for it, and then only the columns in use. */
export interface Relation {
  readonly key: string;
  readonly rows: RowSet;
  /** A struct on `rows`: one member an attribute. */
  readonly row: Expr;
  /** The steps since `rows`, which only changed `row`. */
  readonly steps: readonly StepLabel[];
  /** A digest of the text of the steps so far, from which random draws are derived. */
  readonly lineage: string;
}

export function parentsOf(rows: RowSetSpec): readonly RowSet[] {
  if (rows.kind === 'union') return rows.parents;
  if (rows.kind === 'join') return [rows.parent, rows.right];
  return 'parent' in rows ? [rows.parent] : [];
}

/** The step that made these rows, if one did. */
export function ownStep(rows: RowSet): StepLabel[] {
  return rows.steps.slice(-1);
}

function describe(spec: RowSetSpec): { exprs: readonly Expr[]; settings?: unknown } {
  switch (spec.kind) {
    case 'scan':
      return { exprs: [], settings: spec.version };
    case 'values':
      return { exprs: [spec.table] };
    case 'filter':
      return { exprs: [spec.predicate, ...spec.effects] };
    case 'join': {
      const { leftKeys, rightKeys, index, residual, outer, byRight } = spec;
      const others = [index?.left, index?.right, residual].filter((expr) => expr !== undefined);
      const settings = [leftKeys.length, index, outer, byRight];
      return { exprs: [...leftKeys, ...rightKeys, ...others], settings };
    }
    case 'unnest':
      return { exprs: spec.lists, settings: spec.emitEmpty };
    case 'group':
      return { exprs: spec.keys };
    case 'sort':
      return { exprs: spec.keys, settings: spec.descending };
    case 'limit':
      return { exprs: [], settings: [spec.offset, spec.count] };
    case 'union':
      return { exprs: [] };
    case 'explain':
      return { exprs: [spec.row] };
  }
}

export function rowSet(spec: RowSetSpec, steps: readonly StepLabel[] = []): RowSet {
  const { exprs, settings } = describe(spec);
  const inputs = [...parentsOf(spec), ...exprs];
  const key = digest(`${spec.kind} ${dataKey(settings)} ${inputs.map((input) => input.key).join()}`);
  return { ...spec, key, controls: unionOf(inputs.map((input) => input.controls)), steps };
}

export function relationOf(
  rows: RowSet,
  row: Expr,
  steps: readonly StepLabel[] = [],
  lineage = '',
): Relation {
  return { key: digest(rows.key + row.key), rows, row, steps, lineage };
}

export function rowType(relation: Relation): StructType {
  return relation.row.type as StructType;
}

/** A row of the members of a file or literal table. */
export function fields(type: StructType, detected: readonly number[] = []): Expr {
  return struct(
    type.members.map(({ name, type }, member) => [
      name,
      leaf(type, { kind: 'field', member, detected: detected.includes(member) }),
    ]),
  );
}

export function scanRelation(table: TableDescription, version: string, options: FileOptions = {}): Relation {
  return relationOf(rowSet({ kind: 'scan', table, version, options }), fields(table.type, table.detected));
}

/** The relation that an expression of a relation type stands for. */
export function asRelation(expr: Expr): Relation {
  if (expr.op === 'relation') return expr.relation;
  if (expr.op === 'same') return asRelation(expr.args[0]);
  const { row } = expr.type as { row: StructType };
  return relationOf(rowSet({ kind: 'values', table: expr }), fields(row));
}
