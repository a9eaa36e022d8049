import { CURVE_TABLE, type NamedCurve } from '../library/curve-table.ts';
import { LaharError } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { type IniEntry, parseExpression, valueSpan } from '../syntax/index.ts';
import { member, struct, text, unlessNull } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { asRelation, rowType } from '../types/relation.ts';
import { FLOATING, isNumeric, memberIndex, TEXT } from '../types/types.ts';
import { applyLambda, type DeclaredSignature } from './expression-function.ts';
import { entryPath } from './locations.ts';
import { type Section, unquoted } from './section.ts';

type Cell = string | number | bigint | null;

function readCurves(location: IniEntry, call: Call): NamedCurve[] {
  const span = valueSpan(location);
  const fail = (cause: string): never => {
    throw new LaharError('data', `Cannot read curves from '${location.text}': ${cause}.`, { span });
  };
  const table = call.environment.openData({
    id: entryPath(location, call.environment),
    options: { format: 'csv' },
    span,
  });
  const names = rowType(asRelation(table)).members.map(({ name }) => name.trim());
  if (names.length < 2) fail('it needs a column for the hazard, and then one for each curve');
  if (Number.isFinite(Number(names[0]))) fail('its first line must name the columns');
  const rows = call.environment.evaluate(call.invoke('to_list', [table])) as Cell[][];
  const numbers = rows.map((row, index) =>
    row.map((cell, column) => {
      const written = String(cell ?? '').trim();
      if (written === '' && column > 0) return undefined;
      if (written !== '' && Number.isFinite(Number(written))) return Number(written);
      return fail(
        `in data row ${index + 1}, '${names[column]}' is ${written ? `'${written}'` : 'empty'}, not a number`,
      );
    }),
  );
  numbers.sort((a, b) => a[0]! - b[0]!);
  return names.slice(1).map((name, index) => {
    const points = numbers.filter((row) => row[index + 1] !== undefined);
    if (points.length === 0) fail(`the column '${name}' has no values`);
    return { name, xs: points.map((row) => row[0]!), ys: points.map((row) => row[index + 1]!) };
  });
}

/** The exposure's value that names a curve. */
function curveKey(attribute: string, call: Call): Expr {
  const exposure = call.arg('exposure');
  let value = exposure;
  if (exposure.type.kind === 'struct') {
    const index = memberIndex(exposure.type, attribute);
    if (index < 0) {
      const hint = didYouMean(
        attribute,
        exposure.type.members.map(({ name }) => name),
        'Its members are',
      );
      throw call.error(
        `${call.name}() picks its curve by '${attribute}', which this lacks.`,
        'exposure',
        hint,
      );
    }
    value = member(exposure, index);
  }
  return value;
}

/** A function of a CSV file whose first column is the hazard, and whose other columns are curves. */
export function curveFunction(section: Section, signature: DeclaredSignature): FunctionDeclaration {
  const location = section.required('location');
  const [attribute, fallbackKey, mapKey] = ['exposure-attribute', 'default-exposure-value', 'map-value'].map(
    (key) => section.one(key),
  );
  const fallback = fallbackKey && unquoted(fallbackKey.text);
  const transform = mapKey && parseExpression(mapKey.source);
  if (transform && transform.kind !== 'lambda') {
    throw section.error("'map-value' must be a lambda.", mapKey, 'Write it as value -> ….');
  }

  const check = (call: Call): Expr => {
    const curves = readCurves(location, call);
    const names = curves.map(({ name }) => name);
    if (fallback !== undefined && !names.includes(fallback)) {
      throw section.error(
        `'${location.text}' has no curve '${fallback}'.`,
        fallbackKey,
        didYouMean(fallback, names, 'It has'),
      );
    }
    call.arg('exposure');
    return unlessNull(call.arg('hazard', FLOATING), (hazard) => {
      const at = (key: Expr): Expr => {
        const name = convert(key, TEXT) ?? call.invoke('str', [key]);
        const table = { file: location.text, curves, fallback, byNumber: isNumeric(key.type) };
        return call.operation(CURVE_TABLE, FLOATING, [name, hazard], table);
      };
      const only = fallback ?? (names.length === 1 ? names[0] : undefined);
      let value: Expr;
      if (attribute) value = at(curveKey(unquoted(attribute.text), call));
      else value = only === undefined ? struct(names.map((name) => [name, at(text(name))])) : at(text(only));
      return transform ? applyLambda(transform, [value], call) : value;
    });
  };

  return {
    name: signature.name,
    category: signature.category,
    parameters: parameters('exposure: anything', 'hazard: floating'),
    returns: transform ? 'anything' : 'floating',
    help: signature.description,
    example: '',
    check,
  };
}
