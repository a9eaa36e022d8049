import type { Source } from '../protocol/errors.ts';
import { Cursor } from './cursor.ts';
import { argument } from './expression.ts';
import type { Argument, Chain, ChainNode, Name, PortInput, StepDefinition } from './tree.ts';

/** Parses a pipeline file, where line breaks carry no meaning. */
export function parsePipeline(source: Source): Chain[] {
  const cursor = new Cursor(source);
  const chains: Chain[] = [];
  while (!cursor.at('end')) chains.push(chain(cursor));
  return chains;
}

/** Parses a chain, or the rest of one whose first node is already read. */
export function chain(cursor: Cursor, first: ChainNode = node(cursor)): Chain {
  const nodes = [first];
  while (cursor.accept('->')) nodes.push(node(cursor));
  return { kind: 'chain', nodes, span: cursor.spanFrom(first.span.from) };
}

/** `<-` is an arrow only straight after `key:`, so that `x<-1` stays a comparison. */
export function atPortArrow(cursor: Cursor, ahead = 0): boolean {
  return cursor.source.text.startsWith('<-', cursor.peek(ahead).from) && cursor.at('-', ahead + 1);
}

export function stepName(cursor: Cursor): Name | undefined {
  if (!cursor.accept('as')) return undefined;
  const name = cursor.name("a name after 'as'");
  if (cursor.at('-') && cursor.peek().from === name.span.to) {
    cursor.expected("'->'", 'A name with a hyphen needs double quotes: as "my-step".');
  }
  return name;
}

function node(cursor: Cursor): ChainNode {
  if (!cursor.atName()) {
    cursor.expected('a step or the name of one', 'A step looks like input(…) or select({…}).');
  }
  const name = cursor.name('a step');
  if (name.text === 'let' && cursor.atName() && !cursor.startsLine()) {
    cursor.expected(
      "'->'",
      'let is for notebook cells. In a pipeline file, write $name and give it a value with -p.',
    );
  }
  if (cursor.at('(') && !cursor.atStatementBreak()) return cursor.nested(() => step(cursor, name));
  const port = portName(cursor);
  if (cursor.at('as')) {
    cursor.expected("'->'", `'as' names a new step. To rename '${name.text}', add -> select({*}) before it.`);
  }
  return { kind: 'reference', target: name, port, span: cursor.spanFrom(name.span.from) };
}

function step(cursor: Cursor, type: Name): StepDefinition {
  const args: Argument[] = [];
  const inputs: PortInput[] = [];
  cursor.list('(', () => {
    const key = cursor.key();
    if (key && atPortArrow(cursor)) {
      cursor.next();
      cursor.next();
      inputs.push({ port: key, chain: chain(cursor) });
    } else args.push(argument(cursor, key));
  });
  const port = portName(cursor);
  const name = stepName(cursor);
  return { kind: 'step', type, args, inputs, port, name, span: cursor.spanFrom(type.span.from) };
}

function portName(cursor: Cursor): Name | undefined {
  return cursor.accept('.') ? cursor.name('the name of an input, such as lhs or rhs') : undefined;
}
