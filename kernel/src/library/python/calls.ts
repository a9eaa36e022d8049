import { isStorable } from '../../formats/tabular/leaves.ts';
import { clipped } from '../../protocol/clipping.ts';
import { LaharError } from '../../protocol/errors.ts';
import {
  assumePresent,
  choose,
  floating,
  isNull,
  logical,
  membersOf,
  nullOf,
  struct,
} from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import type { Expr } from '../../types/expr.ts';
import {
  type BatchImplementation,
  defineOperation,
  type FunctionValue,
  type Runtime,
} from '../../types/operation.ts';
import { type Type, typeText } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { DISTRIBUTION_FUNCTIONS } from '../distributions.ts';
import { limited } from '../limited.ts';
import { uniformDraw } from '../random.ts';
import { literalText } from '../value-text.ts';
import { type Callee, calleesOf } from './callees.ts';
import { ColumnReader, encodeColumn, firstCrs, type WireColumn } from './columns.ts';
import { Conversation, type Failure, failureError, type Task } from './conversation.ts';
import { FrameWriter } from './frames.ts';
import type { Script } from './script.ts';

export interface PythonArgument {
  readonly name: string;
  readonly value: Expr;
  /** Otherwise a null skips the call, and gives null. */
  readonly acceptsNull: boolean;
  /** Whether Python must be given it as a keyword. */
  readonly byName?: boolean;
}

export interface PythonTarget {
  readonly script: Script;
  readonly entry: string;
  readonly result: Type;
  /** Whether the result's type was worked out from the source rather than declared. */
  readonly guessed?: boolean;
  /** Whether what the script prints on loading has been shown already. */
  readonly quiet?: boolean;
}

interface MapTask extends Task, Omit<PythonTarget, 'entry'> {
  readonly name: string;
  readonly parameters: readonly { readonly name: string; readonly type: Type; readonly byName?: boolean }[];
  readonly callees: readonly Callee[];
  /** The callees that Python may compute by itself. */
  readonly builtIn: readonly string[];
}

const MAX_SHOWN = 300;

/** A struct that cannot be null is passed as its members, so that no struct is built for each row. */
const isSpread = (type: Type): type is Type & { kind: 'struct' } => type.kind === 'struct' && !type.nullable;

function spread(value: Expr): Expr[] {
  return isSpread(value.type) ? membersOf(value).flatMap(([, inner]) => spread(inner)) : [value];
}

/** Undoes `spread`: `leaf` is called for each operand in turn, and `join` for each struct. */
function gathered<T>(task: MapTask, leaf: (type: Type, operand: number) => T, join: (parts: T[]) => T): T[] {
  let operand = 0;
  const gather = ({ type }: { type: Type }): T =>
    isSpread(type) ? join(type.members.map(gather)) : leaf(type, operand++);
  return task.parameters.map(gather);
}

function explain(task: MapTask, operands: readonly ArrayLike<Value>[], failure: Failure): LaharError {
  const { row, returned, cause } = failure;
  const shown = (value: Value, index: number): string => {
    const text = `${task.parameters[index].name}: ${literalText(task.parameters[index].type, value)}`;
    return clipped(text, MAX_SHOWN);
  };
  const given =
    row === undefined
      ? undefined
      : gathered<Value>(
          task,
          (_, at) => operands[at][row],
          (parts) => parts,
        );
  const notes = given ? [{ message: `called as ${task.name}(${given.map(shown).join(', ')})` }] : [];
  if (returned === undefined) return failureError(`The Python function ${task.name}()`, failure, notes);
  const hint = task.guessed
    ? `Say what it returns, as in def ${task.entry}(…) -> str, or -> 'struct(loss: floating)'.`
    : `Its return type is ${typeText(task.result)}.`;
  return new LaharError('data', `The Python function ${task.name}() returned ${returned}, but ${cause}.`, {
    hint,
    notes,
  });
}

/** The operands are the arguments' leaves, then the callees, then a random draw. */
function bindBatch(task: MapTask, runtime: Runtime): BatchImplementation {
  const conversation = new Conversation(task, runtime);
  return (operands, count) => {
    const frame = new FrameWriter();
    const columns = gathered<WireColumn>(
      task,
      (type, at) => encodeColumn(type, operands[at], frame),
      (parts) => ({ count, parts }),
    );
    const [callees, seed] =
      task.script.draws || task.callees.length > 0 ? operands.slice(-2).map(([first]) => first) : [];
    let draw = seed as number;
    const { header, data } = conversation.request<{ column: WireColumn }>({
      header: { count, columns, seed: task.script.draws ? seed : undefined },
      frame,
      explain: (failure) => explain(task, operands, failure),
      answer: (question, given, reply) => {
        const { parameters, result } = task.callees[question.callee];
        const reader = new ColumnReader(given, firstCrs(columns));
        const args = parameters.map((type, index) => reader.read(type, question.columns[index])[0]);
        const target = (callees as FunctionValue[])[question.callee];
        const run = runtime.invoker(target) as (...args: Value[]) => Value;
        return { column: encodeColumn(result, [run(target.state, draw++, ...args)], reply) };
      },
    });
    return new ColumnReader(data, firstCrs(columns)).read(task.result, header.column);
  };
}

const PYTHON_CALL = defineOperation<MapTask>({
  id: 'python.call',
  acceptsNull: true,
  bindBatch,
  bind: (task, runtime) => {
    const run = bindBatch(task, runtime);
    return (...operands: Value[]) =>
      run(
        operands.map((operand) => [operand]),
        1,
      )[0];
  },
});

/** Fails unless values of the type can be handed to Python, or come back from it. */
export function requirePlain(call: Call, type: Type, what: string, parameter?: string): void {
  if (isStorable(type)) return;
  const hint = 'Python can be given numbers, text, booleans, geometry, lists and structs.';
  throw call.error(`${what} is ${typeText(type)}, which cannot pass to or from Python.`, parameter, hint);
}

export function callPython(call: Call, target: PythonTarget, args: readonly PythonArgument[]): Expr {
  for (const { name, value } of args)
    requirePlain(call, value.type, `'${name}'`, call.has(name) ? name : undefined);
  requirePlain(call, target.result, `The result of ${call.name}()`);
  const values = args.map(({ value, acceptsNull }) => (acceptsNull ? value : assumePresent(value)));
  const callees = calleesOf(
    call,
    target.script,
    values.map(({ type }) => type),
  );
  const task: MapTask = {
    ...target,
    mode: 'map',
    name: call.name,
    parameters: args.map(({ name, byName }, index) => ({ name, type: values[index].type, byName })),
    callees: callees.map(({ callee }) => callee),
    builtIn: DISTRIBUTION_FUNCTIONS.filter(
      (known) => call.environment.declaration(known.name) === known && !call.environment.binding(known.name),
    ).map(({ name }) => name),
  };
  const { draws } = target.script;
  const extras =
    draws || callees.length > 0
      ? [
          struct(callees.map(({ value }, index) => [String(index), value])),
          draws ? uniformDraw(call) : floating(0),
        ]
      : [];
  const returned = call.operation(PYTHON_CALL, target.result, [...values.flatMap(spread), ...extras], task);
  const result = limited(returned, target.result, `The result of ${call.name}()`, call.span);
  const missing = args
    .filter(({ value, acceptsNull }) => !acceptsNull && value.type.nullable)
    .map(({ value }) => isNull(value));
  if (missing.length === 0) return result;
  return choose(
    missing.reduce((left, right) => logical('or', left, right)),
    nullOf(target.result),
    result,
  );
}
