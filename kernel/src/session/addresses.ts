import type { BindingForm } from '../display/controls/control.ts';
import type { Source, Span } from '../protocol/errors.ts';
import type { CallAddress } from '../protocol/messages.ts';
import { callAddresses, readArgument } from '../syntax/rewrite.ts';
import type { Definition } from './cell.ts';

const addresses = new WeakMap<Source, Map<number, CallAddress>>();

/** The address of the call or `let` that starts where the span does. */
export function addressAt({ source, from }: Span): CallAddress | undefined {
  if (!addresses.has(source)) addresses.set(source, callAddresses(source.text));
  return addresses.get(source)?.get(from);
}

/** Where a preset writes to set a name, if it is a `let` of a call or of a literal. */
export function letTarget({
  name,
  part,
  statement,
}: Definition): { address: CallAddress; form: BindingForm } | undefined {
  const syntax = part.statements.find(({ index }) => index === statement)?.syntax;
  if (syntax?.kind !== 'let' || syntax.name.text !== name) return undefined;
  const { value } = syntax;
  const callee = value.kind === 'call' && value.callee.kind === 'name' ? value.callee.name : undefined;
  const address = addressAt(callee === undefined ? syntax.span : value.span);
  if (!address) return undefined;
  if (callee !== undefined) return { address, form: { callee } };
  return (
    readArgument(syntax.span.source.text, address, { name: 'value', position: 0 }) && {
      address,
      form: 'literal',
    }
  );
}
