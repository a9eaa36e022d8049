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

function declare(section: Section, environment: Environment): FunctionDeclaration {
  const framework = frameworkOf(section.usable());
  const signature = signatureOf(section, environment);
  if (framework === 'csv') return curveFunction(section, signature);
  const source = entrySource(section.either('location', 'source'), environment);
  if (framework === 'expression') return expressionFunction(source, signature, section);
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
