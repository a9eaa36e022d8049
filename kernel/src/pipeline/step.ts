import { LaharError, type Span } from '../protocol/errors.ts';
import type { Expression } from '../syntax/tree.ts';
import { membersOf, ROW_ID, struct, TRUE } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { check, memberName } from '../types/check.ts';
import type { Signature } from '../types/declaration.ts';
import { type Expr, hasTrait, Trait } from '../types/expr.ts';
import {
  type FileOptions,
  type Relation,
  relationOf,
  rowSet,
  type RowSetSpec,
  type StepLabel,
} from '../types/relation.ts';
import type { Scope } from '../types/scope.ts';

/** Rows to be written to a file. */
export interface Save {
  readonly name: string;
  readonly format?: string;
  readonly options: FileOptions;
  readonly relation: Relation;
  readonly step: StepLabel;
  /** The rows only list the files that computing them makes, so they are computed and not written. */
  readonly listsFiles?: boolean;
}

export interface StepInput {
  readonly relation: Relation;
  /** The name of the step that it comes from. */
  readonly name: string;
  readonly span: Span;
}

/** One use of a step, as its declaration sees it. */
export interface Step {
  /** Its arguments, which can read the first input's attributes. */
  readonly call: Call;
  readonly label: StepLabel;
  /** The name given with `as`. */
  readonly givenName?: string;
  /** In the order of the declaration's ports. A step without ports has at most one, unless it takes `many`. */
  readonly inputs: readonly StepInput[];
  /** The first input's rows. */
  readonly input: Relation;
  /** Names this step among all that lead to it, for random draws. */
  readonly lineage: string;
  save(save: Save): void;
}

export interface StepDeclaration extends Signature {
  /** How many chains lead into it, or the names of its ports, all of which must be fed. */
  readonly inputs: 'none' | 'one' | 'optional' | 'many' | readonly string[];
  /** It has done its job even if nothing follows it, so it is not an end to show or write. */
  readonly isSink?: boolean;
  build(step: Step): Relation;
}

export function rowScope(scope: Scope, row: Expr, drawInputs: readonly Expr[] = [ROW_ID]): Scope {
  return { ...scope, row, frame: { ...scope.frame, drawInputs } };
}

/** The output of a step that makes new rows. `row` is on those rows. */
export function withRows(step: Step, spec: RowSetSpec, row: Expr): Relation {
  const earlier = step.inputs.length > 0 && spec.kind !== 'union' ? step.input.steps : [];
  return withEffects(step, relationOf(rowSet(spec, [...earlier, step.label]), row, [], step.lineage));
}

/** The output of a step that keeps its input's rows and gives them new attributes. */
export function withRow(step: Step, row: Expr, input = step.input): Relation {
  return withEffects(
    step,
    relationOf(input.rows, row, [...input.steps, step.label], step.lineage),
    input.row,
  );
}

/** Attributes are computed only if they are used, but one that asserts or warns must be computed regardless. */
function withEffects(step: Step, relation: Relation, before?: Expr): Relation {
  if (!hasTrait(relation.row, Trait.effect)) return relation;
  const known = new Set(before?.args.map((value) => value.key));
  const isNew = (value: Expr): boolean =>
    hasTrait(value, Trait.effect) && !hasTrait(value, Trait.compileTime) && !known.has(value.key);
  const effects = relation.row.args.filter(isNew);
  if (effects.length === 0) return relation;
  const rows = rowSet({ kind: 'filter', parent: relation.rows, predicate: TRUE, effects }, relation.steps);
  return relationOf(rows, relation.row, [], step.lineage);
}

/** An argument that gives a row: a struct's members are the attributes, and any other value is the only one. */
export function rowArgument(call: Call, parameter: string): Expr {
  const value = call.arg(parameter);
  if (value.type.kind === 'struct') return value.op === 'struct' ? value : struct(membersOf(value));
  const syntax = call.syntax(parameter);
  return struct([[(syntax && memberName(syntax, call.scope)) ?? 'value', value]]);
}

/** An argument that is one expression or a list of them, each checked alone, since their types may differ. */
export function listedArgument(call: Call, parameter: string): { syntax: Expression; value: Expr }[] {
  const syntax = call.syntax(parameter);
  if (!syntax)
    throw new LaharError('type', `${call.name}() needs the argument '${parameter}'.`, { span: call.span });
  if (syntax.kind !== 'list') return [{ syntax, value: call.arg(parameter) }];
  return syntax.items.map((item) => ({ syntax: item, value: check(item, call.scope) }));
}
