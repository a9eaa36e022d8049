import { pythonFunction } from '../library/python/index.ts';
import { LaharError, locate, textOf } from '../protocol/errors.ts';
import { extensionOf } from '../protocol/paths.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { parseArguments } from '../syntax/index.ts';
import type { FunctionDeclaration } from '../types/declaration.ts';
import type { Environment } from '../types/scope.ts';
import { typeOfExpression } from '../types/type-expression.ts';
import { curveFunction } from './curve-function.ts';
import { expressionFunction, type DeclaredSignature } from './expression-function.ts';
import { entrySource } from './locations.ts';
import { type Section, unquoted } from './section.ts';
import { entryType } from './types.ts';

const FRAMEWORKS = ['expression', 'python', 'cpython', 'jython', 'csv'];
const CURVE_KEYS = ['exposure-attribute', 'default-exposure-value', 'map-value'];
const FUNCTION_KEYS = [
  ...['framework', 'location', 'source', 'argument-types', 'return-type', 'description', 'category'],
  ...CURVE_KEYS,
];
const BY_EXTENSION = new Map([
  ['.py', 'python'],
  ['.csv', 'csv'],
]);

function frameworkOf(section: Section): string {
  const stated = section.one('framework');
  const body = section.either('location', 'source');
  const extension = body.key === 'location' ? extensionOf(unquoted(body.text)) : undefined;
  // An inline lambda or `def` needs no framework key.
  const inline = /^\s*def\s/m.test(body.text) ? 'python' : 'expression';
  const framework =
    (stated && unquoted(stated.text).toLowerCase()) ??
    (extension === undefined ? inline : BY_EXTENSION.get(extension));
  if (framework !== undefined && FRAMEWORKS.includes(framework)) return framework;
  if (framework === 'classifier' || framework === undefined) {
    const hint = 'Write it with if() or switch() under framework = expression, or as a .py or .csv file.';
    throw section.error(
      `Classifier functions, such as '${section.id}', are not offered.`,
      stated ?? body,
      hint,
    );
  }
  throw section.error(
    `There is no function framework '${framework}'.`,
    stated,
    didYouMean(framework, FRAMEWORKS, 'Use'),
  );
}

function signatureOf(section: Section, environment: Environment): DeclaredSignature {
  const [argumentTypes, returnType] = [section.one('argument-types'), section.one('return-type')];
  if (argumentTypes && /^\w/.test(argumentTypes.text)) {
    const hint = `Write [${argumentTypes.text}].`;
    throw section.error("'argument-types' must be a list in square brackets.", argumentTypes, hint);
  }
  return {
    name: section.id,
    description: section.description,
    category: section.one('category')?.text ?? 'project',
    parameters:
      argumentTypes &&
      parseArguments(argumentTypes.source).map(({ key, value }) => ({
        name: key?.text,
        type: environment.namedType(textOf(value.span)) ?? typeOfExpression(value, environment),
      })),
    returns: returnType && entryType(returnType, environment),
  };
}

/** Arguments go by position, so the same names in another order mean swapped values. */
function warnOfSwappedNames(
  section: Section,
  { parameters = [] }: DeclaredSignature,
  inCode: readonly string[],
  environment: Environment,
): void {
  const index = parameters.findIndex(({ name = '' }, at) => inCode.includes(name) && inCode[at] !== name);
  if (index < 0) return;
  const { name = '' } = parameters[index];
  environment.warn(
    `${section.title} lists '${name}' as argument ${index + 1}, but its code takes it as argument ${inCode.indexOf(name) + 1}. Arguments are passed by position.`,
    section.one('argument-types')?.keySpan,
  );
}

/** The parameters of a Python `function`, or none unless they are plain names. */
function pythonParameters(code: string): string[] {
  return /^def function\(([\w\s,]*)\)/m.exec(code)?.[1].match(/\w+/g) ?? [];
}

function declare(section: Section, environment: Environment): FunctionDeclaration {
  const framework = frameworkOf(section.usable());
  section.warnOfMisspeltKeys(FUNCTION_KEYS, environment);
  const signature = signatureOf(section, environment);
  if (framework === 'csv') return curveFunction(section, signature);
  const source = entrySource(section.either('location', 'source'), environment);
  section.warnOfIgnoredKeys(
    (key) => (CURVE_KEYS.includes(key) ? 'Only a CSV function reads it.' : undefined),
    environment,
  );
  if (framework === 'expression') {
    const declaration = expressionFunction(source, signature, section);
    warnOfSwappedNames(
      section,
      signature,
      declaration.parameters.map(({ name }) => name),
      environment,
    );
    return declaration;
  }
  warnOfSwappedNames(section, signature, pythonParameters(source.text), environment);
  return pythonFunction({
    ...signature,
    source,
    framework: framework === 'cpython' || framework === 'jython' ? framework : undefined,
    parameters: signature.parameters?.map(({ name, type }, index) => ({
      name: name ?? `arg${index + 1}`,
      type,
    })),
  });
}

/** The function of a `[function]` section. A broken one can still be listed, and fails when it is called. */
export function projectFunction(section: Section, environment: Environment): FunctionDeclaration {
  try {
    return declare(section, environment);
  } catch (error) {
    if (!(error instanceof LaharError)) throw error;
    const fault = locate(error, section.span);
    return {
      name: section.id,
      category: 'project',
      parameters: [],
      returns: 'nothing',
      help: `Cannot be used: ${error.message}`,
      example: '',
      fault: (fault as LaharError).problem,
    };
  }
}
