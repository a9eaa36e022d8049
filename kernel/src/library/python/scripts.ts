import { tableOf } from '../../columns/builders.ts';
import { type Table, tableRows } from '../../columns/column.ts';
import { LaharError, type Source } from '../../protocol/errors.ts';
import { parseExpression } from '../../syntax/index.ts';
import { call as callOperation, relationExpr } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import type { Expr } from '../../types/expr.ts';
import { defineOperation } from '../../types/operation.ts';
import { type Relation, rowType } from '../../types/relation.ts';
import type { Environment } from '../../types/scope.ts';
import { listOf, type StructType, structOf, TEXT, typeText } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { requirePlain } from './calls.ts';
import { ColumnReader, encodeColumn, firstCrs, type WireColumn } from './columns.ts';
import { Conversation, type Failure, failureError, type Task } from './conversation.ts';
import { FrameWriter } from './frames.ts';
import { scriptOf } from './script.ts';

interface ScriptTask extends Task {
  readonly outputDirectory: string;
}

interface RowsTask extends ScriptTask {
  readonly row: StructType;
  readonly result?: StructType;
}

const FILES = structOf({ file: TEXT });

function explainRows({ script, result }: RowsTask, failure: Failure): LaharError {
  const { returned, row = 0, cause } = failure;
  if (returned === undefined || !result) return failureError(`The script ${script.name}`, failure);
  const hint = `The result-type is ${typeText(result)}.`;
  return new LaharError('data', `Row ${row + 1} from ${script.name} is ${returned}, but ${cause}.`, { hint });
}

const ALL_ROWS = defineOperation<RowsTask>({
  id: 'python.rows',
  bind: (task, runtime) => (table: Table) => {
    const frame = new FrameWriter();
    const columns = [encodeColumn(task.row, tableRows(table), frame)];
    const { header, data } = new Conversation(task, runtime).request<{
      column: WireColumn;
      outputs: string[];
    }>({
      header: { columns, seed: task.script.draws ? runtime.seed : undefined },
      frame,
      explain: (failure) => explainRows(task, failure),
    });
    if (!task.result)
      return tableOf(
        FILES,
        header.outputs.map((path) => [runtime.host.files.display(path)]),
      );
    return tableOf(
      task.result,
      new ColumnReader(data, firstCrs(columns)).read(task.result, header.column) as Value[][],
    );
  },
});

/** The table that a script's `function(rows)` makes of a whole relation. With no `result`, the files it made. */
export function pythonTable(call: Call, source: Source, input: Relation, result?: StructType): Expr {
  const { environment } = call;
  const row = rowType(input);
  for (const { name, type } of [...row.members, ...(result?.members ?? [])])
    requirePlain(call, type, `'${name}'`);
  const outputDirectory =
    environment.outputDirectory ?? environment.host.files.resolve(environment.directory, 'output');
  const task: RowsTask = {
    mode: 'whole',
    script: scriptOf(source, 'cpython', environment),
    entry: 'function',
    outputDirectory,
    row,
    result,
  };
  return call.operation(ALL_ROWS, { kind: 'relation', row: result ?? FILES }, [relationExpr(input)], task);
}

const POST_PROCESS = defineOperation<{ readonly task: ScriptTask; readonly argument: object }>({
  id: 'python.postProcess',
  effect: true,
  bind:
    ({ task, argument }, runtime) =>
    () =>
      new Conversation(task, runtime).request<{ outputs: string[] }>({
        header: { argument, seed: task.script.draws ? runtime.seed : undefined },
        explain: (failure) => failureError(`The post-processing script ${task.script.name}`, failure),
      }).header.outputs,
});

export interface FinishedRun {
  /** The path of each output, by its name. */
  readonly outputs: Readonly<Record<string, string>>;
  readonly parameters: Readonly<Record<string, string>>;
  readonly directory: string;
}

/** Scripts use a text parameter as it is, to name a column or a file. Any other keeps its source. */
function bareText(text: string): string {
  if (!/^'(?:[^'\\]|\\.)*'$/s.test(text.trim())) return text;
  const literal = parseExpression({ name: 'parameter', text });
  return literal.kind === 'text' ? literal.value : text;
}

/** Calls a script's `function(metadata)`, and gives the paths of the files that it made with `model_output`. */
export function runPostProcessing(
  source: Source,
  { directory, outputs, parameters }: FinishedRun,
  environment: Environment,
): string[] {
  const task: ScriptTask = {
    mode: 'whole',
    script: scriptOf(source, 'cpython', environment),
    entry: 'function',
    outputDirectory: directory,
  };
  const values = Object.entries(parameters).map(([name, text]) => [name, bareText(text)] as const);
  const argument = { outputs, parameters: Object.fromEntries(values) };
  return environment.evaluate(
    callOperation(POST_PROCESS, listOf(TEXT), [], { config: { task, argument } }),
  ) as string[];
}
