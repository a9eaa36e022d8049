import type { Expression } from './tree.ts';

function words(expression: Expression): string[] {
  switch (expression.kind) {
    case 'name':
    case 'parameter':
      return [expression.name];
    case 'member':
      return [expression.name.text];
    case 'call':
      return [expression.callee, ...expression.args.map(({ value }) => value)].flatMap(words);
    case 'negate':
      return words(expression.operand);
    case 'binary':
      return [...words(expression.left), ...words(expression.right)];
    default:
      return [];
  }
}

/** The name of a struct member written without one: `a.b` gives `b`, `sum(a.b)` gives `sum_b`, a constant none. */
export function implicitName(expression: Expression): string | undefined {
  const parts = words(expression);
  return parts.length > 0 ? parts.join('_') : undefined;
}
