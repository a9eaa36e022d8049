import { literalOf } from '../../../display/controls/literals.ts';
import { LaharError, type Span } from '../../../protocol/errors.ts';
import type { Cell, Definition } from '../../../session/cell.ts';
import { chainOf, type NumberedStatement } from '../../../session/cell-syntax.ts';
import type { Part } from '../../../session/part.ts';
import type { Program } from '../../../session/program.ts';
import {
  type Chain,
  type ChainNode,
  childrenOf,
  type Expression,
  implicitName,
  type LetStatement,
  quoteName,
} from '../../../syntax/index.ts';
import type { TextChange } from '../../../syntax/rewrite.ts';
import type { Expr } from '../../../types/expr.ts';
import { spliced } from './splice.ts';

const MAX_TEXT = 8e6;

function replacing({ from, to }: Span, insert: string): TextChange {
  return { from, to, insert };
}

function nodesOf({ nodes }: Chain): ChainNode[] {
  return nodes.flatMap((node) => [
    ...(node.kind === 'step' ? node.inputs.flatMap(({ chain }) => nodesOf(chain)) : []),
    node,
  ]);
}

function statementOf({ part, statement }: Definition): NumberedStatement['syntax'] | undefined {
  return part.statements.find(({ index }) => index === statement)?.syntax;
}

/** Writes the chains of a session's cells as one pipeline, which has no `let` and gives no name twice. */
export class PipelineWriter {
  private readonly program: Program;
  private readonly stepNames = new Map<Definition, string>();
  private readonly taken = new Set<string>();

  constructor(program: Program) {
    this.program = program;
    // The last of several steps of one name keeps it, since that is the one most likely to be written.
    const definitions = program.cells.flatMap((cell) => [...cell.definitions.values()].flat()).reverse();
    for (const definition of definitions)
      if (definition.isStep) this.stepNames.set(definition, this.freeName(definition.name));
  }

  chainsOf(cell: Cell): string[] {
    return cell.parts.flatMap((part) =>
      part.statements.flatMap(({ index, syntax }) => {
        const chain = chainOf(syntax);
        if (
          !chain ||
          (syntax.kind === 'let' && chain.nodes.length === 1 && chain.nodes[0].kind === 'reference')
        )
          return [];
        const text = spliced(
          cell.text,
          this.chainChanges(chain, part, index),
          chain.span.from,
          chain.span.to,
        );
        const last = chain.nodes[chain.nodes.length - 1];
        if (syntax.kind !== 'let' || last.kind === 'reference' || last.name) return text;
        return `${text} as ${quoteName(this.stepName(this.definitionIn(part, index, syntax.name.text)))}`;
      }),
    );
  }

  private freeName(name: string): string {
    let free = name;
    for (let count = 2; this.taken.has(free); count++) free = `${name}_${count}`;
    this.taken.add(free);
    return free;
  }

  private definitionIn({ cell }: Part, statement: number, name: string): Definition {
    return cell.definitions.get(name)?.find((each) => each.statement === statement) as Definition;
  }

  /** Of a step, or of the last step of a `let`'s chain. */
  private stepName(definition: Definition): string {
    const { part, statement, name } = definition;
    const known = this.stepNames.get(definition);
    if (known !== undefined) return known;
    const last = chainOf(statementOf(definition) as LetStatement)?.nodes.at(-1) as ChainNode;
    const alias =
      last.kind === 'reference'
        ? this.program.resolve(last.target.text, part.cell, statement)
        : last.name && this.definitionIn(part, statement, last.name.text);
    this.stepNames.set(definition, alias ? this.stepName(alias) : this.freeName(name));
    return this.stepName(definition);
  }

  private chainChanges(chain: Chain, part: Part, statement: number): TextChange[] {
    return nodesOf(chain).flatMap((node) => {
      if (node.kind === 'reference') {
        const { text, span } = node.target;
        const own = node === chain.nodes[0] ? undefined : this.definitionIn(part, statement, text);
        const definition = own ?? this.program.resolve(text, part.cell, statement);
        if (!definition) return [];
        if (this.isChain(definition)) return replacing(span, quoteName(this.stepName(definition)));
        return replacing(span, `input(${this.valueText(definition, span)})`);
      }
      const { name } = node;
      const renaming = name
        ? [replacing(name.span, quoteName(this.stepName(this.definitionIn(part, statement, name.text))))]
        : [];
      if (node.kind === 'step')
        return [...node.args.flatMap(({ value }) => this.changesIn(value, part)), ...renaming];
      return [replacing(node.value.span, `input(${this.textOf(node.value, part)})`), ...renaming];
    });
  }

  private isChain(definition: Definition): boolean {
    const syntax = statementOf(definition);
    return definition.isStep || (syntax !== undefined && chainOf(syntax) !== undefined);
  }

  private textOf(expression: Expression, part: Part): string {
    return spliced(
      part.cell.text,
      this.changesIn(expression, part),
      expression.span.from,
      expression.span.to,
    );
  }

  /** Puts each binding's value in the place of its name. */
  private changesIn(expression: Expression, part: Part): TextChange[] {
    const { span } = expression;
    if (expression.kind === 'name' || expression.kind === 'parameter') {
      const definition = part.lastChecked?.uses.get(span.from);
      const value = definition && this.valueText(definition, span);
      return value === undefined ? [] : [replacing(span, value)];
    }
    const changes = childrenOf(expression).flatMap((child) => this.changesIn(child, part));
    // A member that took its name from a binding's must keep it.
    for (const member of expression.kind === 'struct' ? expression.members : []) {
      const { from, to } = member.value.span;
      const name = member.kind === 'value' && !member.name ? implicitName(member.value) : undefined;
      const at = part.cell.text.slice(0, from).search(/[(\s]*$/);
      const start = at + part.cell.text.slice(at, from).search(/\(|$/);
      if (name !== undefined && changes.some((change) => change.from >= from && change.to <= to))
        changes.push({ from: start, to: start, insert: `${quoteName(name)}: ` });
    }
    return changes;
  }

  private valueText(definition: Definition, use: Span): string {
    const { name, part } = definition;
    const syntax = statementOf(definition);
    const refusal = (why: string, hint: string): LaharError =>
      new LaharError('type', `A pipeline cannot hold this use of '${name}': ${why}.`, { span: use, hint });
    if (!syntax)
      throw refusal('it is defined in a %%python cell', 'Move it to a file that project.ini names.');
    if (syntax.kind !== 'let' || syntax.value.kind === 'chain' || definition.isStep)
      throw refusal('there, a step can only lead into another step', 'Join it instead.');
    const { value } = syntax;
    const checked = part.outcome(definition) as Expr;
    const isControl = [...(part.lastChecked?.controls.values() ?? [])].some(
      (control) => control.name === name,
    );
    const literal =
      isControl && checked.op === 'constant' ? literalOf(checked.type, checked.value) : undefined;
    const whole = spliced(part.cell.text, this.changesIn(value, part), syntax.name.span.to, syntax.span.to);
    // What follows the name is `= value`, or `(arguments) = body`.
    const text =
      literal ??
      whole
        .replace(/^\s*=\s*/, '')
        .replace(/^\s*(\([^)]*\))\s*=\s*/, (all, list: string) =>
          value.span.from === syntax.name.span.from ? `${list} -> ` : all,
        );
    if (value.kind !== 'lambda' && /\brandom_\w+\(/.test(text))
      throw refusal('it is one random draw, and would become one for each row', 'Give it a fixed value.');
    if (text.length > MAX_TEXT)
      throw refusal('written out, it is too long', 'Make it a function of the project.');
    const needsNoBrackets = /^[\w.]+$/.test(text) || ['text', 'list', 'struct', 'call'].includes(value.kind);
    return needsNoBrackets && !text.startsWith('-') ? text : `(${text})`;
  }
}
