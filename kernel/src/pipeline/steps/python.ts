import { pythonTable } from '../../library/python/index.ts';
import { extensionOf } from '../../protocol/paths.ts';
import type { Source } from '../../protocol/errors.ts';
import { struct } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { parameters } from '../../types/declaration.ts';
import { asRelation, relationOf } from '../../types/relation.ts';
import type { StructType } from '../../types/types.ts';
import { type StepDeclaration, withRows } from '../step.ts';

/** The script's file, or the script itself where that is written in place. */
function scriptSource(call: Call): Source {
  const { environment } = call;
  const script = call.text('script');
  const directory = call.spanOf('script').source.directory ?? environment.directory;
  if (extensionOf(script) !== '.py' && /\bdef\s/.test(script))
    return { name: 'python step', text: script, directory };
  return environment.readSource(environment.host.files.resolve(directory, script));
}

function resultType(call: Call): StructType | undefined {
  if (!call.has('result-type')) return undefined;
  const type = call.type('result-type');
  if (type.kind === 'struct' && !type.nullable) return type;
  throw call.error("The result-type must be a struct, such as 'struct(loss: floating)'.", 'result-type');
}

export const PYTHON: StepDeclaration = {
  name: 'python',
  inputs: 'one',
  parameters: parameters('script: text', 'result-type?: text'),
  help:
    'Hands all the rows, as a list of dicts, to `function(rows)` in a Python file or text. The rows that it yields ' +
    'or returns, as dicts or a pandas DataFrame, have the struct type `result-type`. Without that, it runs for the files it makes.',
  example:
    "input('data/buildings.shp') -> select({value})\n" +
    `  -> python('def function(rows): yield {"top": max(row["value"] for row in rows)}', 'struct(top: floating)')`,
  build(step) {
    const { call, input } = step;
    const result = resultType(call);
    const table = pythonTable(call, scriptSource(call), input, result);
    const relation = withRows(step, { kind: 'values', table }, asRelation(table).row);
    if (result) return relation;
    step.save({ name: step.label.name, options: {}, relation, step: step.label, listsFiles: true });
    return relationOf(relation.rows, struct([]));
  },
};
