import type { LaharError } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { member, struct, unlessNull } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import type { Expr } from '../types/expr.ts';
import { type Type, typeText } from '../types/types.ts';
import { limited } from './limited.ts';

/** Explains a struct that does not fit by the member at fault, since the two types can be very long. */
function refusal(call: Call, parameter: string, wanted: Type): LaharError {
  const given = call.arg(parameter);
  if (given.type.kind !== 'struct' || wanted.kind !== 'struct')
    return call.mismatch(parameter, typeText(wanted));
  const names = given.type.members.map(({ name }) => name);
  for (const { name, type } of wanted.members) {
    const needs = `'${parameter}' of ${call.name}() needs the member '${name}'`;
    const found = names.includes(name) ? member(given, names.indexOf(name)) : undefined;
    if (found && !convert(found, type)) {
      const hint = 'Convert it with int(), float() or str().';
      return call.error(
        `${needs} to be ${typeText(type)}, but it is ${typeText(found.type)}.`,
        parameter,
        hint,
      );
    }
    if (!found && !type.nullable) {
      return call.error(
        `${needs}, which this struct lacks.`,
        parameter,
        didYouMean(name, names, 'Its members are'),
      );
    }
  }
  return call.mismatch(parameter, typeText(wanted));
}

/** Older functions take a hazard as a struct of one member, and are passed the bare sample. */
function wrapped(value: Expr, wanted: Type): Expr {
  if (wanted.kind !== 'struct' || wanted.members.length !== 1 || value.type.kind === 'struct') return value;
  return unlessNull(value, (present) => struct([[wanted.members[0].name, present]]));
}

/** An argument of a user's function, as its declared type. For `anything` it keeps the type that it has. */
export function declaredArgument(call: Call, parameter: string, type: Type): Expr {
  const given = call.arg(parameter);
  const value =
    type.kind === 'anything' ? given : convert(wrapped(given, type), type, call.spanOf(parameter));
  if (!value) throw refusal(call, parameter, type);
  return limited(value, type, `'${parameter}' of ${call.name}()`, call.spanOf(parameter));
}
