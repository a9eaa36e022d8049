import { viewOf } from '../display/bundle.ts';
import type { View } from '../display/view.ts';
import type { GraphNode, PipelineGraph } from '../pipeline/graph.ts';
import type { Save } from '../pipeline/step.ts';
import { LaharError, locate, textOf } from '../protocol/errors.ts';
import type { Expression, ExpressionStatement, LetStatement } from '../syntax/index.ts';
import { relationExpr } from '../types/build.ts';
import { check } from '../types/check.ts';
import type { Expr } from '../types/expr.ts';
import { warnOfUndefinedNames } from '../types/free-names.ts';
import type { Relation } from '../types/relation.ts';
import { type Environment, rootScope } from '../types/scope.ts';
import { warnOfMissingLet, withStatementHint } from '../types/statement.ts';
import { chainOf, graphOf, type NumberedStatement } from './cell-syntax.ts';

/** What a statement shows, as last checked. */
export interface Showing {
  /** Equal keys mean equal pictures. */
  readonly key: string;
  readonly value: Expr;
  readonly view: View;
  /** The ids of the controls that it depends on. */
  readonly controls: readonly string[];
  /** The offset in the cell by which outputs are put in order. */
  readonly at: number;
  readonly save?: Save;
  /** Computing it writes the files that these rows name, which no move of a control may do. */
  readonly writesFiles?: Relation;
}

/** `name` is one by which other cells can read the value. */
export function showingOf(value: Expr, at: number, name?: string): Showing {
  return { key: value.key, value, view: viewOf(value, name), controls: value.controls, at };
}

export interface StatementContext {
  environment(statement: number): Environment;
  /** Whether this call is a control, which shows itself. */
  isControl(expression: Expression): boolean;
}

/** One check of some statements. Each name is checked when it is first asked for, so they may read each other. */
export class StatementsCheck {
  /** Its chains, once one of them has been asked for. */
  wired?: PipelineGraph;

  private readonly statements: readonly NumberedStatement[];
  private readonly context: StatementContext;
  private readonly values = new Map<LetStatement | GraphNode, Expr | 'checking'>();

  constructor(statements: readonly NumberedStatement[], context: StatementContext) {
    this.statements = statements;
    this.context = context;
  }

  value(name: string, statement: number): Expr {
    const { syntax } = this.statements.find(({ index }) => index === statement) as NumberedStatement;
    if (syntax.kind === 'let' && syntax.name.text === name)
      return this.once(syntax, name, () => this.checkLet(syntax, statement));
    const chain = chainOf(syntax);
    return this.stepValue(
      this.graph.nodes.findLast((node) => node.chain === chain && node.name === name) as GraphNode,
    );
  }

  /** Checks all that is left, and gives what the statements show, by a slot that stays the same between checks. */
  finish(): Map<string, Showing> {
    const shown = new Map<string, Showing>();
    for (const { index, syntax } of this.statements) {
      const chain = chainOf(syntax);
      for (const node of chain ? this.graph.nodes : []) if (node.chain === chain) this.graph.relation(node);
      if (syntax.kind === 'let') this.value(syntax.name.text, index);
      if (syntax.kind === 'let' && syntax.value.kind === 'lambda')
        warnOfUndefinedNames(syntax.name.text, syntax.value, this.context.environment(index));
      if (syntax.kind !== 'expression') continue;
      const value = this.checkShown(syntax, index);
      if (this.context.isControl(syntax.value)) continue;
      try {
        shown.set(
          'value',
          showingOf(value, syntax.span.to, syntax.value.kind === 'name' ? syntax.value.name : undefined),
        );
      } catch (error) {
        throw locate(error, syntax.span);
      }
    }
    if (this.wired) this.showSteps(this.wired, shown);
    return shown;
  }

  private get graph(): PipelineGraph {
    return (this.wired ??= graphOf(this.statements, (index) => this.context.environment(index)));
  }

  private showSteps(graph: PipelineGraph, shown: Map<string, Showing>): void {
    const bound = this.statements.map(({ syntax }) => syntax.kind === 'let' && chainOf(syntax)?.nodes.at(-1));
    const ends = graph.ends().filter((node) => !bound.includes(node.syntax));
    for (const [position, node] of graph.nodes.entries()) {
      const at = node.syntax.span.to;
      const name = node.isNamed ? node.name : undefined;
      for (const [index, save] of graph.saves(node).entries()) {
        shown.set(`save ${position} ${index}`, {
          ...showingOf(relationExpr(save.relation), at, name),
          save: save.listsFiles ? undefined : save,
          writesFiles: save.listsFiles ? save.relation : undefined,
        });
      }
      if (ends.includes(node)) shown.set(`end ${position}`, showingOf(this.stepValue(node), at, name));
    }
  }

  private stepValue(node: GraphNode): Expr {
    return this.once(node, node.name, () => relationExpr(this.graph.relation(node)));
  }

  private checkLet({ value }: LetStatement, statement: number): Expr {
    return value.kind === 'chain'
      ? relationExpr(this.graph.endOf(value))
      : this.checkExpression(value, statement);
  }

  private checkShown(syntax: ExpressionStatement, statement: number): Expr {
    try {
      const value = this.checkExpression(syntax.value, statement);
      warnOfMissingLet(syntax, this.context.environment(statement));
      return value;
    } catch (error) {
      throw withStatementHint(error, syntax);
    }
  }

  private checkExpression(expression: Expression, statement: number): Expr {
    try {
      return check(expression, rootScope(this.context.environment(statement), textOf(expression.span)));
    } catch (error) {
      throw locate(error, expression.span);
    }
  }

  private once(owner: LetStatement | GraphNode, name: string, build: () => Expr): Expr {
    const known = this.values.get(owner);
    if (known === 'checking') throw circularName(name);
    if (known) return known;
    this.values.set(owner, 'checking');
    try {
      const value = build();
      this.values.set(owner, value);
      return value;
    } catch (error) {
      this.values.delete(owner);
      throw error;
    }
  }
}

export function circularName(name: string): LaharError {
  return new LaharError('type', `'${name}' is defined by way of itself.`);
}
