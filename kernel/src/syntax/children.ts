import type { Expression } from './tree.ts';

/** The expressions directly inside one, in the order written. */
export function childrenOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case 'member':
      return [expression.object];
    case 'list':
      return [...expression.items];
    case 'struct':
      return expression.members.map(({ value }) => value);
    case 'negate':
      return [expression.operand];
    case 'binary':
      return [expression.left, expression.right];
    case 'call':
      return [expression.callee, ...expression.args.map(({ value }) => value)];
    case 'lambda':
      return [expression.body];
    default:
      return [];
  }
}
