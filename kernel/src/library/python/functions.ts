import { LaharError, type Source, type Span } from '../../protocol/errors.ts';
import { call as callOperation, membersOf, nullOf, struct, unlessNull } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { declarationAsValue } from '../../types/check.ts';
import type { FunctionDeclaration, Parameter } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { defineOperation } from '../../types/operation.ts';
import { type Environment, rootScope } from '../../types/scope.ts';
import { checkType } from '../../types/type-expression.ts';
import { type Member, TEXT, type Type, typeText } from '../../types/types.ts';
import { declaredArgument } from '../declared-argument.ts';
import { callPython, type PythonArgument, type PythonTarget } from './calls.ts';
import { Conversation, failureError, type Task } from './conversation.ts';
import { type Dialect, type Script, scriptOf } from './script.ts';

/** What Python reports about a function. Types are type expressions. */
interface Description {
  readonly parameters: readonly {
    readonly name: string;
    readonly type: string | null;
    readonly optional?: boolean;
    readonly byName?: boolean;
    /** All that the function reads of a dict, where that is certain. */
    readonly keys?: readonly string[] | null;
  }[];
  readonly returns: string;
  readonly guessed?: boolean;
  readonly help?: string | null;
}

const DESCRIBE = defineOperation<Task>({
  id: 'python.describe',
  effect: true,
  bind: (task, runtime) => () => {
    const { header } = new Conversation(task, runtime).request<{ functions: object }>({
      header: {},
      explain: (failure) => failureError(`The Python in ${task.script.name}`, failure),
    });
    return JSON.stringify(header.functions);
  },
});

/** Runs a script and asks about its `entry` function, or else about all of them. */
function describe(script: Script, environment: Environment, entry?: string): Record<string, Description> {
  const config: Task = { mode: 'describe', script, entry };
  return JSON.parse(environment.evaluate(callOperation(DESCRIBE, TEXT, [], { config })) as string) as Record<
    string,
    Description
  >;
}

/** With no declared type, Python is given the value as it is. */
function argument(call: Call, name: string, type: Type | undefined): PythonArgument {
  if (type?.nullable && !call.has(name)) return { name, value: nullOf(type), acceptsNull: true };
  const value = type ? declaredArgument(call, name, type) : call.arg(name);
  return { name, value, acceptsNull: !type || type.nullable === true };
}

/** Members that the function never reads then need not be read from their file either. */
function narrowed(value: Expr, keys: readonly string[]): Expr {
  if (value.type.kind !== 'struct') return value;
  const names = value.type.members.map(({ name }) => name);
  // A key that is missing will raise an error, whose report should show what there is.
  if (!keys.every((key) => names.includes(key))) return value;
  return unlessNull(value, (present) => struct(membersOf(present).filter(([name]) => keys.includes(name))));
}

/** Arguments that are left out take Python's defaults, and those after them are passed by name. */
function describedArguments(
  call: Call,
  { parameters }: Description,
  names: readonly string[],
): PythonArgument[] {
  let skipped = false;
  return parameters.flatMap(({ name, type, optional, byName, keys }, index) => {
    const keyword = names[index] ?? name;
    if (optional && !call.has(keyword)) {
      skipped = true;
      return [];
    }
    const declared = type === null ? undefined : checkType(type, call.environment, call.span);
    const { value, acceptsNull } = argument(call, keyword, declared);
    return { name, value: keys ? narrowed(value, keys) : value, acceptsNull, byName: skipped || byName };
  });
}

function describedTarget(
  call: Call,
  script: Script,
  entry: string,
  { returns, guessed }: Description,
): PythonTarget {
  return { script, entry, result: checkType(returns, call.environment, call.span), guessed, quiet: true };
}

export interface PythonFunctionSpec {
  readonly name: string;
  readonly source: Source;
  readonly framework?: 'cpython' | 'jython';
  readonly description?: string;
  readonly category?: string;
  /** Without these two, the file must state its types itself, by `ARGUMENT_TYPES` and `RETURN_TYPE` or by annotations. */
  readonly parameters?: readonly Member[];
  readonly returns?: Type;
}

function textConstant(source: Source, name: string): string | undefined {
  return new RegExp(`^${name}\\s*=\\s*u?('''|"""|'|")([^]*?)\\1`, 'm').exec(source.text)?.[2];
}

/** The parameters as written, so that listing a project's functions need not run them. */
function writtenParameters({ text }: Source): Parameter[] {
  let header = /^def\s+function\s*\(([^]*)/m.exec(text)?.[1].replace(/'[^'\n]*'|"[^"\n]*"|#.*/g, '');
  if (header === undefined) return [{ name: 'x', type: 'floating' }];
  for (let depth = 0; depth < 5; depth++) header = header.replace(/\([^()]*\)|\[[^[\]]*\]|\{[^{}]*\}/g, '');
  return [...header.split(')')[0].matchAll(/(?:^|,)\s*(\w+)([^,]*)/g)].map(([, name, rest]) => ({
    name,
    type: 'anything',
    optional: rest.includes('='),
  }));
}

/** A function whose file has `def function(…)`, or sets `FUNCTION`. No process starts until it is called. */
export function pythonFunction(spec: PythonFunctionSpec): FunctionDeclaration {
  const { name, source, returns } = spec;
  const dialect: Dialect =
    spec.framework ?? (/^\s*(from|import)\s+nz\.org\./m.test(source.text) ? 'jython' : 'either');
  const parameters =
    spec.parameters?.map(({ name, type }) => ({ name, type: typeText(type), optional: type.nullable })) ??
    writtenParameters(source);
  const descriptions = new Map<string, Description>();
  return {
    name,
    category: spec.category ?? 'project',
    parameters,
    returns: returns ? typeText(returns) : 'value',
    help: spec.description ?? textConstant(source, 'DESCRIPTION') ?? '',
    example: '',
    check: (call) => {
      const script = scriptOf(source, dialect, call.environment);
      const description = (): Description => {
        if (!descriptions.has(script.key))
          descriptions.set(script.key, describe(script, call.environment, 'function').function);
        return descriptions.get(script.key) as Description;
      };
      const args =
        spec.parameters?.map((parameter) => argument(call, parameter.name, parameter.type)) ??
        describedArguments(
          call,
          description(),
          parameters.map((parameter) => parameter.name),
        );
      const target = returns
        ? { script, entry: 'function', result: returns }
        : describedTarget(call, script, 'function', description());
      return callPython(call, target, args);
    },
  };
}

function startOf(source: Source): Span {
  return { source, from: 0, to: 0 };
}

/** A Jython-style file that names itself with `ID`. */
export function selfDescribingFunction(source: Source): FunctionDeclaration {
  const name = textConstant(source, 'ID');
  if (name !== undefined) return pythonFunction({ name, source });
  const hint = "Add a line such as ID = 'my_function', or give the file a [function] section.";
  throw new LaharError('type', `${source.name} does not say what its function is called.`, {
    span: startOf(source),
    hint,
  });
}

/** Runs a `%%python` cell, after the cells above it, and gives the public functions that it defines. */
export function pythonCell(
  source: Source,
  above: readonly Source[],
  environment: Environment,
): Map<string, Expr> {
  const earlier = above.reduce<Script | undefined>(
    (before, cell) => scriptOf(cell, 'cpython', environment, before),
    undefined,
  );
  const script = scriptOf(source, 'cpython', environment, earlier);
  return new Map(
    Object.entries(describe(script, environment)).map(([name, description]) => {
      const declaration: FunctionDeclaration = {
        name,
        category: 'python',
        parameters: description.parameters.map(({ name, type, optional }) => ({
          name,
          type: type ?? 'anything',
          optional,
        })),
        returns: description.returns,
        help: description.help ?? '',
        example: '',
        check: (call) =>
          callPython(
            call,
            describedTarget(call, script, name, description),
            describedArguments(call, description, []),
          ),
      };
      return [name, declarationAsValue(declaration, startOf(source), rootScope(environment))];
    }),
  );
}
