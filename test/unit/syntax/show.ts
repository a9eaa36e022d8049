import type { Argument, Chain, ChainNode, Expression, Statement } from '../../../kernel/src/syntax/index.ts';

const showArguments = (args: readonly Argument[]): string[] =>
  args.map(({ key, value }) => (key ? `${key.text}: ` : '') + show(value));

/** An expression with all its brackets written out. */
export function show(node: Expression): string {
  switch (node.kind) {
    case 'floating':
      return `${node.value}f`;
    case 'integer':
    case 'boolean':
      return String(node.value);
    case 'text':
      return `'${node.value}'`;
    case 'name':
      return node.name;
    case 'parameter':
      return `$${node.name}`;
    case 'row':
      return '*';
    case 'member':
      return `${show(node.object)}.${node.name.text}`;
    case 'list':
      return `[${node.items.map(show).join(', ')}]`;
    case 'struct':
      return `{${node.members.map((m) => (m.kind === 'spread' ? '...' : m.name ? `${m.name.text}: ` : '') + show(m.value)).join(', ')}}`;
    case 'negate':
      return `(-${show(node.operand)})`;
    case 'binary':
      return `(${show(node.left)} ${node.operator} ${show(node.right)})`;
    case 'call':
      return `${show(node.callee)}(${showArguments(node.args).join(', ')})`;
    case 'lambda':
      return `((${node.parameters.map(({ text }) => text).join(', ')}) -> ${show(node.body)})`;
  }
}

function showNode(node: ChainNode): string {
  const port = 'port' in node && node.port ? `.${node.port.text}` : '';
  const name = 'name' in node && node.name ? ` as ${node.name.text}` : '';
  if (node.kind === 'reference') return `@${node.target.text}${port}`;
  if (node.kind === 'expression') return `<${show(node.value)}>${name}`;
  const inputs = node.inputs.map((input) => `${input.port.text}: <- ${showStatement(input.chain)}`);
  return `${node.type.text.toUpperCase()}(${[...showArguments(node.args), ...inputs].join(', ')})${port}${name}`;
}

/** Steps are in capitals, references start with `@`, and a source expression is in angle brackets. */
export function showStatement(node: Statement | Chain): string {
  if (node.kind === 'chain') return node.nodes.map(showNode).join(' => ');
  if (node.kind === 'expression') return show(node.value);
  return `let ${node.name.text} = ${node.value.kind === 'chain' ? showStatement(node.value) : show(node.value)}`;
}
